// The sockets on which the daemon accepts clients.
#pragma once

#include <uv.h>

#include <string>

#include "daemon/options.hpp"

namespace flowless {

// These throw std::runtime_error, with a message for the operator.

// Refuses a path that is too long, is no socket, or has a daemon behind it.
void check_socket_is_free(const std::string& path);

// Replaces a stale socket. Closing the handle removes the new one.
void listen_on_socket(uv_pipe_t& handle, const Options& options, uv_connection_cb on_connection);
void listen_on_tcp(uv_tcp_t& handle, const std::string& address, uv_connection_cb on_connection);

// Raises the limit on descriptors as far as it goes, and returns how many clients that allows.
[[nodiscard]] std::size_t connections_possible();

}  // namespace flowless
