// The commands that give answers.
#pragma once

#include "cli/command.hpp"

namespace flowless::cli {

// query, certificate and watch, which ask the daemon.
void add_query_commands(CLI::App& app, Context& context);

inline void add_answer_commands(CLI::App& app, Context& context) {
  add_query_commands(app, context);
}

}  // namespace flowless::cli
