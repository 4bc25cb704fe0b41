// Lines for the operator, on standard error. Any thread may write them.
#pragma once

#include <fmt/format.h>

#include <string_view>
#include <utility>

namespace flowless::log {

void write(std::string_view level, std::string message);

template <class... Args>
void info(fmt::format_string<Args...> format, Args&&... args) {
  write("info", fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
void warn(fmt::format_string<Args...> format, Args&&... args) {
  write("warning", fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
void error(fmt::format_string<Args...> format, Args&&... args) {
  write("error", fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace flowless::log
