// Why a request is turned down.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace flowless {

// what() names the cause and the mend; code() is one of the protocol's error codes.
class Refusal : public std::runtime_error {
 public:
  // The code must be a literal.
  Refusal(std::string_view code, const std::string& message)
      : std::runtime_error(message), code_(code) {}

  [[nodiscard]] std::string_view code() const { return code_; }

 private:
  std::string_view code_;
};

// The text in quotes, cut short at a character boundary if it is long.
[[nodiscard]] inline std::string excerpt(std::string_view text) {
  std::size_t length = 60;
  if (text.size() <= length) return '"' + std::string(text) + '"';
  while (length > 0 && (text[length] & 0xc0) == 0x80) --length;
  return '"' + std::string(text.substr(0, length)) + "...\"";
}

}  // namespace flowless
