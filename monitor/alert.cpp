#include "monitor/alert.hpp"

#include <cmath>

namespace flowless {

Json Alert::to_json(const std::string& graph) const {
  return {{"id", id},
          {"rule", rule},
          {"graph", graph},
          {"state", is_firing() ? "firing" : "resolved"},
          {"fired_at", instant_json(fired_at)},
          {"resolved_at", instant_json(resolved_at)},
          {"peak_at", instant_json(peak_at)},
          {"density", density},
          {"size", members.size()},
          {"members", members},
          {"threshold", threshold},
          {"reason", reason},
          {"acknowledged", acknowledged},
          {"muted", muted}};
}

Alert Alert::from_json(const Json& json) {
  Alert alert;
  json.at("id").get_to(alert.id);
  json.at("rule").get_to(alert.rule);
  alert.fired_at = instant_from_json(json.at("fired_at"));
  if (!json.at("resolved_at").is_null()) alert.resolved_at = instant_from_json(json["resolved_at"]);
  alert.peak_at = instant_from_json(json.at("peak_at"));
  json.at("density").get_to(alert.density);
  json.at("members").get_to(alert.members);
  json.at("threshold").get_to(alert.threshold);
  json.at("reason").get_to(alert.reason);
  json.at("acknowledged").get_to(alert.acknowledged);
  json.at("muted").get_to(alert.muted);
  return alert;
}

Json instant_json(std::optional<Time> time) {
  if (!time) return nullptr;
  return *time % kSecond == 0 ? Json(*time / kSecond) : Json(to_seconds(*time));
}

Time instant_from_json(const Json& seconds) {
  const double whole = std::floor(seconds.get<double>());
  return std::llround(whole) * kSecond + std::llround((seconds.get<double>() - whole) * kSecond);
}

}  // namespace flowless
