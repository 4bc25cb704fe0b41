// The commands that give answers.
#pragma once

#include "cli/command.hpp"

namespace flowless::cli {

// query, certificate and watch, which ask the daemon.
void add_query_commands(CLI::App& app, Context& context);
void add_solve_command(CLI::App& app, Context& context);

}  // namespace flowless::cli
