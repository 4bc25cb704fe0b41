// The commands that look after a daemon: graph, producer, status, checkpoint and backup.
#pragma once

#include <filesystem>

#include "cli/command.hpp"

namespace flowless::cli {

void add_operating_commands(CLI::App& app, Context& context);

void print_status(const Json& status);

// A graph's settings as the flags that would make it.
[[nodiscard]] std::string settings_text(const Json& settings);

// The file appears whole and synced, or not at all. Returns the daemon's reply.
Json save_backup(const Endpoint& endpoint, const std::filesystem::path& path, bool replaces);

}  // namespace flowless::cli
