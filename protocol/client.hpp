// A blocking connection to flowlessd.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "model/json.hpp"

namespace flowless {

// Where the daemon is. With neither a socket nor an address, the default sockets are tried.
struct Endpoint {
  std::string socket;
  std::string address;  // HOST:PORT
  std::string token;
};

// No daemon answers, or the connection broke.
class ConnectionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The daemon refused a request. what() is its message.
class RefusedError : public std::runtime_error {
 public:
  explicit RefusedError(const Json& refusal);
  [[nodiscard]] const std::string& code() const { return code_; }
  // The refusal as the daemon sent it.
  [[nodiscard]] const std::string& line() const { return line_; }

 private:
  std::string code_;
  std::string line_;
};

// Not thread-safe. Every call may throw ConnectionError.
class Client {
 public:
  using LineHandler = std::function<void(std::string_view)>;

  // Connects, waiting a second for a daemon that is starting, and presents the token if there is
  // one.
  explicit Client(const Endpoint& endpoint);
  // Takes over a connected socket.
  explicit Client(int descriptor) : descriptor_(descriptor) {}
  ~Client();
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;

  // Sends one request and returns the next line, as read_line() does.
  std::string_view exchange(const Json& message);
  // The same, parsed. Throws RefusedError unless the line has "ok":true.
  Json request(const Json& message);

  // Writes all the bytes. Lines that arrive meanwhile go to `on_line`, because a daemon whose
  // refusals are not read stops reading too. With no handler they wait for read_line().
  void send(std::string_view bytes, const LineHandler& on_line = {});

  // The next line, without its newline. It is valid until the next call.
  std::string_view read_line();
  // Nothing, if no whole line comes in time.
  std::optional<std::string_view> read_line(std::chrono::milliseconds patience);
  // Between 1 and `most` raw bytes.
  std::string_view read_bytes(std::size_t most);

 private:
  std::optional<std::string_view> take_line();
  void receive();
  [[nodiscard]] short await(short events, int milliseconds) const;

  int descriptor_;
  std::string input_;
  std::size_t consumed_ = 0;  // Bytes of input_ already handed out.
  std::size_t searched_ = 0;  // No newline lies between consumed_ and here.
};

}  // namespace flowless
