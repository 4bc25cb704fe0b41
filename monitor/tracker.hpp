// Follows clusters from one evaluation to the next, so that one ring is one alert.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "model/live_graph.hpp"
#include "monitor/alert_book.hpp"
#include "monitor/ring_search.hpp"
#include "monitor/rule.hpp"

namespace flowless {

// An alert lasts until its cluster falls below this share of the threshold at which it fired.
inline constexpr double kReleaseShare = 2.0 / 3;

// A density as an amount, a little low rather than a little high.
[[nodiscard]] Amount level_below(double density);

// One rule's evaluation. The graph must not change meanwhile.
class Tracker {
 public:
  Tracker(LiveGraph& graph, AlertBook& book, const Rule& rule);

  // The firing alert that this cluster continues, if any.
  [[nodiscard]] const Alert* alert_of(const Candidate& cluster) const;
  // Below this density no cluster matters to a firing alert, or can reach the threshold.
  [[nodiscard]] double least_density(double threshold) const;

  // Call one of these for each cluster, the densest first.
  void follow(const Alert& alert, const Candidate& cluster);
  void fire_unless_muted(const Candidate& cluster, double threshold, std::string reason);

  // Resolves the alerts whose clusters have faded.
  void finish();

 private:
  struct Firing {
    const Alert* alert;
    std::vector<VertexId> latest;  // Those of its latest members that are still there, sorted.
    bool followed = false;
  };

  [[nodiscard]] std::vector<VertexId> find_all(std::span<const std::string> names) const;
  [[nodiscard]] std::vector<std::string> names_of(const Candidate& cluster) const;
  [[nodiscard]] bool continues(const Alert& alert, const Candidate& cluster,
                               std::size_t shared) const;
  [[nodiscard]] bool lingers(const Firing& firing) const;

  LiveGraph& graph_;
  AlertBook& book_;
  const Rule& rule_;
  Time now_;
  std::vector<Firing> firing_;
};

}  // namespace flowless
