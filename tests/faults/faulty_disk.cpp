// The real daemon on a SQLite VFS that keeps writes in memory until they are synced, so that
// killing the process is a power cut. FLOWLESS_FAULT adds one fault:
//   write N, sync N  the Nth write or sync fails, once
//   cut N            the power fails in the Nth sync, and a random half of its writes get through
//   lie N            from the Nth on, syncs do nothing

#include <sqlite3.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <new>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "daemon/daemon.hpp"

namespace {

struct Fault {
  std::string kind;
  int at = 0;
  std::atomic<int> writes = 0;
  std::atomic<int> syncs = 0;
};

Fault& fault() {
  static Fault instance;
  return instance;
}

struct Write {
  sqlite3_int64 offset;
  std::string bytes;

  [[nodiscard]] sqlite3_int64 end() const { return offset + std::ssize(bytes); }
};

// SQLite allocates this, with the real file behind it.
struct File {
  sqlite3_file base{};
  std::vector<Write> unsynced;

  sqlite3_file* real() { return reinterpret_cast<sqlite3_file*>(this + 1); }
  static File& of(sqlite3_file* file) { return *reinterpret_cast<File*>(file); }

  int flush() {
    int result = SQLITE_OK;
    for (const Write& write : unsynced) {
      result |= real()->pMethods->xWrite(real(), write.bytes.data(),
                                         static_cast<int>(write.bytes.size()), write.offset);
    }
    unsynced.clear();
    return result;
  }
};

template <auto Method, class... Args>
auto pass_on(sqlite3_file* file, Args... args) {
  sqlite3_file* real = File::of(file).real();
  return (real->pMethods->*Method)(real, args...);
}

int file_size(sqlite3_file* file, sqlite3_int64* size) {
  const int result = pass_on<&sqlite3_io_methods::xFileSize>(file, size);
  for (const Write& write : File::of(file).unsynced) *size = std::max(*size, write.end());
  return result;
}

int read_file(sqlite3_file* file, void* out, int count, sqlite3_int64 offset) {
  const int result = pass_on<&sqlite3_io_methods::xRead>(file, out, count, offset);
  for (const Write& write : File::of(file).unsynced) {
    const sqlite3_int64 from = std::max(offset, write.offset);
    const sqlite3_int64 to = std::min(offset + count, write.end());
    if (from < to)
      std::memcpy(static_cast<char*>(out) + (from - offset), &write.bytes[from - write.offset],
                  to - from);
  }
  sqlite3_int64 size = 0;
  const bool is_whole = result == SQLITE_IOERR_SHORT_READ && file_size(file, &size) == SQLITE_OK &&
                        offset + count <= size;
  return is_whole ? SQLITE_OK : result;
}

int write_file(sqlite3_file* file, const void* bytes, int count, sqlite3_int64 offset) {
  if (++fault().writes == fault().at && fault().kind == "write") return SQLITE_FULL;
  File::of(file).unsynced.push_back({offset, std::string(static_cast<const char*>(bytes), count)});
  return SQLITE_OK;
}

int truncate_file(sqlite3_file* file, sqlite3_int64 size) {
  for (Write& write : File::of(file).unsynced) {
    write.bytes.resize(std::clamp<sqlite3_int64>(size - write.offset, 0, std::ssize(write.bytes)));
  }
  std::erase_if(File::of(file).unsynced, [](const Write& write) { return write.bytes.empty(); });
  return pass_on<&sqlite3_io_methods::xTruncate>(file, size);
}

int sync_file(sqlite3_file* file, int /*flags*/) {
  const int number = ++fault().syncs;
  if (fault().kind == "sync" && number == fault().at) return SQLITE_IOERR_FSYNC;
  if (fault().kind == "lie" && number >= fault().at) return SQLITE_OK;
  if (fault().kind == "cut" && number == fault().at) {
    std::mt19937 random(number);
    std::erase_if(File::of(file).unsynced, [&](const Write&) { return random() % 2 == 0; });
    File::of(file).flush();
    std::raise(SIGKILL);
  }
  return File::of(file).flush();
}

int close_file(sqlite3_file* file) {
  File::of(file).flush();
  const int result = pass_on<&sqlite3_io_methods::xClose>(file);
  File::of(file).~File();
  return result;
}

using Methods = sqlite3_io_methods;
constexpr Methods kMethods{2,
                           close_file,
                           read_file,
                           write_file,
                           truncate_file,
                           sync_file,
                           file_size,
                           pass_on<&Methods::xLock>,
                           pass_on<&Methods::xUnlock>,
                           pass_on<&Methods::xCheckReservedLock>,
                           pass_on<&Methods::xFileControl>,
                           pass_on<&Methods::xSectorSize>,
                           pass_on<&Methods::xDeviceCharacteristics>,
                           pass_on<&Methods::xShmMap>,
                           pass_on<&Methods::xShmLock>,
                           pass_on<&Methods::xShmBarrier>,
                           pass_on<&Methods::xShmUnmap>};

int open_file(sqlite3_vfs* /*vfs*/, const char* name, sqlite3_file* memory, int flags,
              int* out_flags) {
  sqlite3_vfs* real = sqlite3_vfs_find("unix");
  File* file = new (memory) File;
  const int result = real->xOpen(real, name, file->real(), flags, out_flags);
  if (result == SQLITE_OK) file->base.pMethods = &kMethods;
  return result;
}

}  // namespace

int main(int argc, char** argv) {
  if (const char* chosen = std::getenv("FLOWLESS_FAULT"))
    std::istringstream(chosen) >> fault().kind >> fault().at;
  static sqlite3_vfs vfs = *sqlite3_vfs_find("unix");
  vfs.zName = "faulty";
  vfs.szOsFile += sizeof(File);
  vfs.xOpen = open_file;
  sqlite3_vfs_register(&vfs, 1);
  return flowless::run_daemon(argc, argv);
}
