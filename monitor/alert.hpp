// One cluster's story, from firing to resolved.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/json.hpp"
#include "model/time.hpp"

namespace flowless {

struct Alert {
  std::uint64_t id = 0;
  std::string rule;
  Time fired_at = 0;
  std::optional<Time> resolved_at;
  double threshold = 0;  // When it fired.
  std::string reason;
  bool acknowledged = false;
  bool muted = false;

  // The cluster at its highest score.
  Time peak_at = 0;
  double density = 0;
  std::vector<std::string> members;  // The most involved first.
  std::string evidence;              // JSON text.

  // Only while it is firing.
  double peak_score = 0;
  std::vector<std::string> latest_members;  // The cluster as last seen.

  [[nodiscard]] bool is_firing() const { return !resolved_at; }
  // These two leave out the evidence, and what is kept only while it is firing.
  [[nodiscard]] Json to_json(const std::string& graph) const;
  [[nodiscard]] static Alert from_json(const Json& json);
};

// Unix seconds: an integer if they are whole, and null for no time.
[[nodiscard]] Json instant_json(std::optional<Time> time);
[[nodiscard]] Time instant_from_json(const Json& seconds);

}  // namespace flowless
