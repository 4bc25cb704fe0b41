// The requests that exist, and who may make them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

namespace flowless {

// Each may do all that those before it may.
enum class Role : std::uint8_t { stranger, read, write, admin };

inline constexpr std::array<std::string_view, 4> kRoleNames{"stranger", "read", "write", "admin"};

[[nodiscard]] constexpr std::string_view role_name(Role role) {
  return kRoleNames.at(static_cast<std::size_t>(role));
}

// Nothing for an unknown op, and for the updates, which need `write`.
[[nodiscard]] constexpr std::optional<Role> role_for(std::string_view op) {
  constexpr auto kOps = std::to_array<std::pair<std::string_view, Role>>({
      {"auth", Role::stranger},    {"query", Role::read},
      {"certificate", Role::read}, {"export", Role::read},
      {"subscribe", Role::read},   {"status", Role::read},
      {"graph_list", Role::read},  {"producer_list", Role::read},
      {"rule_list", Role::read},   {"alerts", Role::read},
      {"alert", Role::read},       {"sync", Role::write},
      {"hello", Role::write},      {"alert_acknowledge", Role::write},
      {"alert_mute", Role::write}, {"graph_create", Role::admin},
      {"graph_drop", Role::admin}, {"producer_forget", Role::admin},
      {"rule_add", Role::admin},   {"rule_remove", Role::admin},
      {"alert_test", Role::admin}, {"checkpoint", Role::admin},
      {"backup", Role::admin},
  });
  for (const auto& [name, role] : kOps) {
    if (name == op) return role;
  }
  return std::nullopt;
}

}  // namespace flowless
