// A graph's alerts, and which of them storage has yet to hear of.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "monitor/alert.hpp"
#include "monitor/evidence.hpp"
#include "monitor/records.hpp"

namespace flowless {

// Past either limit the oldest resolved alerts go, unless they are muted.
class AlertBook {
 public:
  static constexpr std::size_t kMostAlerts = 2000;
  static constexpr std::size_t kMostEvidenceBytes = std::size_t{32} << 20;

  AlertBook(std::string graph_name, const std::vector<MonitorRecord>& stored);

  [[nodiscard]] const std::map<std::uint64_t, Alert>& all() const { return alerts_; }
  [[nodiscard]] const std::set<std::uint64_t>& firing() const { return firing_; }
  [[nodiscard]] const std::set<std::uint64_t>& muted() const { return muted_; }
  [[nodiscard]] const Alert& at(std::uint64_t id) const { return alerts_.at(id); }
  [[nodiscard]] Json json(std::uint64_t id) const { return at(id).to_json(graph_name_); }

  // Gives the alert the next id.
  void fire(Alert alert);
  void resolve(std::uint64_t id, Time now);
  void set_peak(std::uint64_t id, Time now, double density, double score, Evidence evidence);
  void set_latest_members(std::uint64_t id, std::vector<std::string> members);
  void acknowledge(std::uint64_t id);
  void mute(std::uint64_t id, bool muted);

  void take_changes(MonitorChanges& changes);

 private:
  // The records of an alert, as bits.
  enum Part : unsigned { kAlert = 1, kEvidence = 2, kLatest = 4, kEveryPart = 7 };

  Alert& edit(std::uint64_t id, unsigned parts);
  void trim();

  std::string graph_name_;
  std::map<std::uint64_t, Alert> alerts_;
  std::set<std::uint64_t> firing_;
  std::set<std::uint64_t> muted_;
  std::map<std::uint64_t, unsigned> unsaved_;
  std::vector<Json> events_;
};

}  // namespace flowless
