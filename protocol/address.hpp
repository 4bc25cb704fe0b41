// Where the daemon listens by default, and how to reach an address.
#pragma once

#include <sys/socket.h>

#include <filesystem>
#include <string>
#include <vector>

namespace flowless {

// $FLOWLESS_SOCKET, or else a socket in this user's runtime folder.
[[nodiscard]] std::string default_socket();

// The default socket, then the others that a daemon of this user or of the system may have.
[[nodiscard]] std::vector<std::string> sockets_to_try();

// Whether the path is a real folder of this user that nobody else may write to.
[[nodiscard]] bool is_own_folder(const std::filesystem::path& folder);

struct TcpAddress {
  sockaddr_storage storage{};
  socklen_t length = 0;

  [[nodiscard]] const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  [[nodiscard]] bool is_loopback() const;
  [[nodiscard]] std::string to_string() const;
};

// Resolves HOST:PORT or [IPV6]:PORT, IPv4 first. PORT or :PORT alone means loopback.
// Throws std::invalid_argument.
[[nodiscard]] TcpAddress resolve(const std::string& address);

// Both return a connected socket, or -1 with errno set.
[[nodiscard]] int connect_unix(const std::string& path);
[[nodiscard]] int connect_tcp(const std::string& address);

}  // namespace flowless
