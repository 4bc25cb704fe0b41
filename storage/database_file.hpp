// The right to use a database file.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>

namespace flowless {

// While this lives, no other daemon can claim the file.
class DatabaseFile {
 public:
  // Creates the file if need be, private to its owner or readable by `group` too. Throws
  // StorageError, having changed nothing, if it belongs to another program or another daemon.
  DatabaseFile(const std::filesystem::path& path, std::optional<gid_t> group);
  ~DatabaseFile();
  DatabaseFile(const DatabaseFile&) = delete;
  DatabaseFile& operator=(const DatabaseFile&) = delete;

  // Absolute, with links resolved.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  int lock_ = -1;
};

}  // namespace flowless
