#include "daemon/net/listeners.hpp"

#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <filesystem>

#include "daemon/log.hpp"
#include "daemon/net/handle.hpp"
#include "protocol/address.hpp"

namespace flowless {
namespace {

[[noreturn]] void cannot_listen(const std::string& where, std::string_view cause) {
  throw std::runtime_error(fmt::format("cannot listen on {}: {}", where, cause));
}

}  // namespace

void check_socket_is_free(const std::string& path) {
  constexpr std::size_t kLongest = sizeof(sockaddr_un::sun_path) - 1;
  if (path.size() > kLongest) {
    cannot_listen(path, fmt::format("a socket's path may have at most {} bytes", kLongest));
  }
  if (!is_directory(std::filesystem::absolute(path).parent_path())) {
    cannot_listen(path, "its folder does not exist");
  }
  const auto status = std::filesystem::symlink_status(path);
  if (!exists(status)) return;
  if (!is_socket(status)) cannot_listen(path, "it exists and is not a socket");
  const int other = connect_unix(path);
  if (other < 0 && errno == ECONNREFUSED) return;
  if (other < 0) cannot_listen(path, uv_strerror(-errno));
  close(other);
  cannot_listen(path, "another flowlessd is using it");
}

void listen_on_socket(uv_pipe_t& handle, const Options& options, uv_connection_cb on_connection) {
  const char* path = options.socket.c_str();
  check_socket_is_free(path);
  unlink(path);
  int result = uv_pipe_bind(&handle, path);
  // Nobody can connect before uv_listen, so the permissions come in time.
  const mode_t mode = S_IRUSR | S_IWUSR | (options.group ? S_IRGRP | S_IWGRP : 0);
  if (result == 0 && options.group && chown(path, static_cast<uid_t>(-1), *options.group) != 0)
    result = -errno;
  if (result == 0 && chmod(path, mode) != 0) result = -errno;
  if (result == 0) result = uv_listen(as_stream(&handle), SOMAXCONN, on_connection);
  if (result != 0) cannot_listen(path, uv_strerror(result));
  log::info("listening on {}", path);
}

void listen_on_tcp(uv_tcp_t& handle, const std::string& address, uv_connection_cb on_connection) {
  TcpAddress bound = resolve(address);
  int result = uv_tcp_bind(&handle, bound.get(), 0);
  if (result == 0) result = uv_listen(as_stream(&handle), SOMAXCONN, on_connection);
  if (result != 0) cannot_listen(address, uv_strerror(result));
  int length = sizeof bound.storage;
  uv_tcp_getsockname(&handle, reinterpret_cast<sockaddr*>(&bound.storage), &length);
  log::info("listening on {}", bound.to_string());
}

std::size_t connections_possible() {
  constexpr rlim_t kEnough = 1 << 20;
  constexpr rlim_t kForOtherUses = 64;  // The database, deliveries and the event loop itself.
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::min(limit.rlim_max, kEnough);
  setrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur - std::min(kForOtherUses, limit.rlim_cur / 2);
}

}  // namespace flowless
