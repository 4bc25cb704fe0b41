// The JSON type of replies, settings and alerts.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace flowless {

// Keeps fields in the order they were given.
using Json = nlohmann::ordered_json;

// One line, without its newline. Invalid UTF-8 is replaced, so this never throws.
[[nodiscard]] std::string to_line(const Json& value);

}  // namespace flowless
