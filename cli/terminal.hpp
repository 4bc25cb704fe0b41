// Text for people.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "model/json.hpp"

namespace flowless::cli {

// The text with its control characters spelled out, so that a name cannot steer a terminal.
[[nodiscard]] std::string printable(std::string_view text);

// "1,234,567".
[[nodiscard]] std::string with_commas(std::uint64_t count);

// The first `most` names of a JSON array: "a, b, c and 12 more".
[[nodiscard]] std::string name_list(const Json& names, std::size_t most);

// Prints an object as one line of standard output.
void print_json(const Json& object);

// Flushes standard output, and throws if any of it could not be written.
void finish_output();

}  // namespace flowless::cli
