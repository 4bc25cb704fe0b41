// The protocol's requests about rules and alerts.

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "model/fields.hpp"
#include "monitor/monitor.hpp"

namespace flowless {
namespace {

constexpr std::size_t kMostRules = 100;
constexpr std::size_t kMostMuted = 1000;
constexpr std::uint64_t kAnyCount = std::numeric_limits<std::uint64_t>::max();

std::uint64_t known_id(const Fields& fields, const AlertBook& book) {
  const Json& given = fields.get("id");
  const std::uint64_t id = fields.count("id", 0, kAnyCount).value_or(0);
  if (book.all().contains(id)) return id;
  throw Refusal("not_found",
                fmt::format("this graph has no alert {}; 'flctl alerts' lists them", given.dump()));
}

Json list_alerts(const Fields& fields, const AlertBook& book) {
  const std::string state = fields.has("state") ? fields.text("state") : "";
  if (fields.has("state") && state != "firing" && state != "resolved") {
    throw Refusal("bad_field", R"(state must be "firing" or "resolved")");
  }
  const std::uint64_t limit = fields.count("limit", 0, kAnyCount).value_or(kAnyCount);
  Json alerts = Json::array();
  for (auto it = book.all().rbegin(); it != book.all().rend() && alerts.size() < limit; ++it) {
    if (state.empty() || it->second.is_firing() == (state == "firing")) {
      alerts.push_back(book.json(it->first));
    }
  }
  std::reverse(alerts.begin(), alerts.end());
  return alerts;
}

Json with_evidence(std::uint64_t id, const AlertBook& book) {
  Json alert = book.json(id);
  alert["evidence"] = Json::parse(book.at(id).evidence);
  return alert;
}

Json mute_alert(const Fields& fields, AlertBook& book) {
  const std::uint64_t id = known_id(fields, book);
  const bool muted = fields.flag("muted", true);
  if (muted && !book.at(id).muted && book.muted().size() >= kMostMuted) {
    throw Refusal("limit", fmt::format("{} alerts are muted already; unmute one, or put their "
                                       "members on an allow-list",
                                       kMostMuted));
  }
  book.mute(id, muted);
  return book.json(id);
}

}  // namespace

std::optional<Json> Monitor::handle(const Json& request) {
  const Json op = request.value("op", Json());
  Json reply = Json::object();
  if (op == "rule_add") {
    reply["rule"] = add_rule(request);
  } else if (op == "rule_remove") {
    remove_rule(request);
  } else if (op == "rule_list") {
    const Fields none(request, {});
    reply["rules"] = Json::array();
    for (const auto& [name, watch] : rules_) reply["rules"].push_back(rule_json(watch));
  } else if (op == "alerts") {
    reply["alerts"] = list_alerts(Fields(request, {"state", "limit"}), book_);
  } else if (op == "alert") {
    reply["alert"] = with_evidence(known_id(Fields(request, {"id"}), book_), book_);
  } else if (op == "alert_acknowledge") {
    const std::uint64_t id = known_id(Fields(request, {"id"}), book_);
    book_.acknowledge(id);
    reply["alert"] = book_.json(id);
  } else if (op == "alert_mute") {
    reply["alert"] = mute_alert(Fields(request, {"id", "muted"}), book_);
  } else {
    return std::nullopt;
  }
  return reply;
}

// Adding the same rule again succeeds, so that a set-up script can be run twice.
Json Monitor::add_rule(const Json& request) {
  const Rule rule = Rule::from_json(request);
  if (const auto known = rules_.find(rule.name); known != rules_.end()) {
    if (known->second.rule == rule) return rule_json(known->second);
    throw Refusal("exists", fmt::format("a rule named {} has other settings; remove it first",
                                        excerpt(rule.name)));
  }
  if (rules_.size() >= kMostRules) {
    throw Refusal("limit", fmt::format("a graph has at most {} rules; remove one", kMostRules));
  }
  unsaved_rules_.insert(rule.name);
  return rule_json(rules_[rule.name] = {rule, {}});
}

void Monitor::remove_rule(const Json& request) {
  const Fields fields(request, {"name"});
  const std::string& name = fields.text("name");
  if (rules_.erase(name) == 0) {
    throw Refusal(
        "not_found",
        fmt::format("this graph has no rule {}; 'flctl rule list' lists them", excerpt(name)));
  }
  unsaved_rules_.insert(name);
  unsaved_baselines_.insert(name);
  for (const std::uint64_t id : std::set(book_.firing())) {
    if (book_.at(id).rule == name) book_.resolve(id, graph_.now().value_or(0));
  }
  if (!has_automatic_rule()) memory_.clear();
}

Json Monitor::rule_json(const Watch& watch) const {
  Json json = watch.rule.to_json();
  json["threshold"] = threshold(watch);
  return json;
}

}  // namespace flowless
