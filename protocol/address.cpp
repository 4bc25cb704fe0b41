#include "protocol/address.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace flowless {
namespace {

constexpr const char* kSocketName = "flowless.sock";

std::filesystem::path fallback_folder() {
  return fmt::format("/tmp/flowless-{}", geteuid());
}

int connect_to(const sockaddr* address, socklen_t length) {
  const int descriptor = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (descriptor < 0 || connect(descriptor, address, length) == 0) return descriptor;
  const int cause = errno;
  close(descriptor);
  errno = cause;
  return -1;
}

}  // namespace

std::string default_socket() {
  if (const char* chosen = std::getenv("FLOWLESS_SOCKET")) return chosen;
  const char* runtime = std::getenv("XDG_RUNTIME_DIR");
  return (runtime != nullptr && is_own_folder(runtime) ? runtime : fallback_folder()) / kSocketName;
}

std::vector<std::string> sockets_to_try() {
  if (const char* chosen = std::getenv("FLOWLESS_SOCKET")) return {chosen};
  std::vector<std::string> paths;
  const std::filesystem::path usual = std::filesystem::path(default_socket()).parent_path();
  const std::filesystem::path login = fmt::format("/run/user/{}", geteuid());
  for (const auto& folder : {usual, login, fallback_folder()}) {
    // Anyone can make a folder in /tmp, and must not receive this user's updates by doing so.
    std::error_code ignored;
    if (is_own_folder(folder) || !std::filesystem::exists(folder, ignored)) {
      paths.push_back(folder / kSocketName);
    }
  }
  paths.push_back(std::filesystem::path("/run/flowless") / kSocketName);
  return paths;
}

bool is_own_folder(const std::filesystem::path& folder) {
  struct stat status {};
  return lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
         status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

bool TcpAddress::is_loopback() const {
  if (storage.ss_family == AF_INET6) {
    return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(&storage)->sin6_addr);
  }
  const auto* v4 = reinterpret_cast<const sockaddr_in*>(&storage);
  return ntohl(v4->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

std::string TcpAddress::to_string() const {
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  getnameinfo(get(), length, host.data(), host.size(), port.data(), port.size(),
              NI_NUMERICHOST | NI_NUMERICSERV);
  return storage.ss_family == AF_INET6 ? fmt::format("[{}]:{}", host.data(), port.data())
                                       : fmt::format("{}:{}", host.data(), port.data());
}

TcpAddress resolve(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  std::string host = colon == std::string::npos ? "" : address.substr(0, colon);
  const std::string port = address.substr(colon + 1);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (host.empty()) host = "127.0.0.1";

  std::uint16_t number = 0;
  const auto [end, error] = std::from_chars(port.data(), port.data() + port.size(), number);
  if (error != std::errc{} || end != port.data() + port.size()) {
    throw std::invalid_argument(
        fmt::format("'{}' is not an address; write HOST:PORT, like 127.0.0.1:7070", address));
  }

  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int failure = getaddrinfo(host.c_str(), port.c_str(), &hints, &found)) {
    throw std::invalid_argument(fmt::format("cannot resolve {}: {}", host, gai_strerror(failure)));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  const addrinfo* chosen = found;
  while (chosen != nullptr && chosen->ai_family != AF_INET) chosen = chosen->ai_next;
  if (chosen == nullptr) chosen = found;

  TcpAddress resolved{.length = chosen->ai_addrlen};
  std::memcpy(&resolved.storage, chosen->ai_addr, chosen->ai_addrlen);
  return resolved;
}

int connect_unix(const std::string& path) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (path.size() >= sizeof address.sun_path) {
    errno = ENAMETOOLONG;
    return -1;
  }
  path.copy(address.sun_path, path.size());
  return connect_to(reinterpret_cast<const sockaddr*>(&address), sizeof address);
}

int connect_tcp(const std::string& address) {
  const TcpAddress resolved = resolve(address);
  const int descriptor = connect_to(resolved.get(), resolved.length);
  const int on = 1;
  if (descriptor >= 0) setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return descriptor;
}

}  // namespace flowless
