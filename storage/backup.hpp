// A consistent copy of a database that is in use.
#pragma once

#include <filesystem>
#include <fstream>

namespace flowless {

// Copies the last commit through a read-only connection of its own, so any thread may call it and
// the writer goes on meanwhile. The copy is an open file without a name, beside the database.
// Throws StorageError.
[[nodiscard]] std::ifstream copy_database(const std::filesystem::path& path);

}  // namespace flowless
