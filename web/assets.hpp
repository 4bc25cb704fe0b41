// The dashboard's files, which embed.cmake compiles into the program.
#pragma once

#include <span>
#include <string_view>

namespace flowless::web {

struct Asset {
  std::string_view name;
  std::string_view content;
};

[[nodiscard]] std::span<const Asset> assets();

}  // namespace flowless::web
