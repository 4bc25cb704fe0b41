// flctl rule, alerts and backtest.
#pragma once

#include "cli/command.hpp"

namespace flowless::cli {

void add_monitoring_commands(CLI::App& app, Context& context);

}  // namespace flowless::cli
