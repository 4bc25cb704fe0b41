#include "formats/options.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "formats/strings.hpp"

namespace flowless::formats {

Columns Columns::parse(std::string_view text) {
  const auto wrong = [&](std::string_view cause) {
    return std::invalid_argument(
        fmt::format("--columns {}: {}; list the columns in order, as in u,v,_,t, or name them, as "
                    "in u=from,v=to,w=3",
                    text, cause));
  };
  Columns columns;
  const bool by_name = contains(text, "=");
  for (const std::string& item : split_at(text, ',')) {
    std::string_view column = item;
    const std::string_view label = trim(take_until(column, '='));
    if (!by_name) columns.labels.push_back(item);
    const auto* part = std::ranges::find(kPartNames, label);
    if (by_name && (part == kPartNames.end() || trim(column).empty())) {
      throw wrong(fmt::format("'{}' is not u, v, w or t with a column", item));
    }
    if (part == kPartNames.end()) continue;
    std::string& chosen = columns.of[part - kPartNames.begin()];
    if (!chosen.empty()) throw wrong(fmt::format("{} stands twice", label));
    chosen = by_name ? std::string(trim(column)) : std::to_string(columns.labels.size());
  }
  if (columns.of[kU].empty() || columns.of[kV].empty()) throw wrong("both u and v are needed");
  for (const std::string& column : columns.of) {
    if (!column.empty() && std::ranges::count(columns.of, column) > 1) {
      throw wrong(fmt::format("the column {} is used twice", column));
    }
  }
  return columns;
}

Filter Filter::parse(std::string_view text) {
  std::string_view values = text;
  std::string_view column = take_until(values, '=');
  const bool negated = column.ends_with('!');
  column = trim(column.substr(0, column.size() - (negated ? 1 : 0)));
  if (column.empty() || !contains(text, "=")) {
    throw std::invalid_argument(fmt::format(
        "--where {}: write COLUMN=VALUE or COLUMN!=VALUE, as in kind=RT or '4=RT|MT'", text));
  }
  return {std::string(column), split_at(values, '|'), negated};
}

bool Filter::keeps(std::string_view value) const {
  return (std::ranges::find(values, value) != values.end()) != negated;
}

}  // namespace flowless::formats
