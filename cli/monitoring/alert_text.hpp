// Rules and alerts, for people.
#pragma once

#include "model/json.hpp"

namespace flowless::cli {

void print_rule(const Json& rule);

// A few lines, or a page if the alert has its evidence.
void print_alert(const Json& alert);

}  // namespace flowless::cli
