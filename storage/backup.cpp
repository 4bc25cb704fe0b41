#include "storage/backup.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <mutex>

#include "storage/sqlite.hpp"

namespace flowless {
namespace {

void copy_pages(const std::string& from, const std::string& to) {
  const Database source(from, SQLITE_OPEN_READONLY);
  Database copy(to, SQLITE_OPEN_READWRITE);
  copy.execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
  sqlite3_backup* backup = sqlite3_backup_init(copy.handle(), "main", source.handle(), "main");
  if (backup == nullptr) throw_last_error(copy.handle());
  const int result = sqlite3_backup_step(backup, -1);
  sqlite3_backup_finish(backup);
  if (result != SQLITE_DONE) throw StorageError(sqlite3_errstr(result));
}

}  // namespace

std::ifstream copy_database(const std::filesystem::path& path) {
  // One fixed name, so that crashes cannot leave copies to pile up.
  static std::mutex one_at_a_time;
  const std::lock_guard lock(one_at_a_time);
  const std::string name = path.string() + ".copy";
  unlink(name.c_str());
  const int file = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file >= 0) close(file);
  try {
    copy_pages(path, name);
  } catch (const StorageError&) {
    unlink(name.c_str());
    throw;
  }
  std::ifstream copy(name, std::ios::binary);
  unlink(name.c_str());
  if (!copy) throw StorageError("cannot read the copy back");
  return copy;
}

}  // namespace flowless
