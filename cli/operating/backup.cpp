#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "cli/operating/commands.hpp"

namespace flowless::cli {
namespace {

void check_write(bool succeeded, const std::filesystem::path& path) {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

void sync_folder_of(const std::filesystem::path& path) {
  const int folder = open(absolute(path).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  const bool synced = folder >= 0 && fsync(folder) == 0;
  if (folder >= 0) close(folder);
  check_write(synced, path);
}

}  // namespace

Json save_backup(const Endpoint& endpoint, const std::filesystem::path& path, bool replaces) {
  if (std::filesystem::exists(path.string() + "-wal")) {
    throw std::runtime_error(
        path.string() +
        " is a database in use, or has the log of one beside it; choose another name");
  }
  if (!replaces && exists(path))
    throw std::runtime_error(path.string() + " exists; --force replaces it");

  Client client(endpoint);
  std::string partial = path.string() + ".XXXXXX";
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(fdopen(mkstemp(partial.data()), "wb"),
                                                             std::fclose);
  if (!file) throw std::runtime_error("cannot create a file in the folder of " + path.string());
  try {
    Json reply = client.request({{"op", "backup"}});
    for (auto left = reply.at("bytes").get<std::size_t>(); left > 0;) {
      const std::string_view bytes = client.read_bytes(left);
      check_write(std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size(), path);
      left -= bytes.size();
    }
    check_write(std::fflush(file.get()) == 0 && fsync(fileno(file.get())) == 0 &&
                    std::rename(partial.c_str(), path.c_str()) == 0,
                path);
    sync_folder_of(path);
    return reply;
  } catch (...) {
    unlink(partial.c_str());
    throw;
  }
}

}  // namespace flowless::cli
