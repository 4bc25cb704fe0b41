#include "monitor/tracker.hpp"

#include <algorithm>

#include "algo/edge_list.hpp"
#include "monitor/evidence.hpp"

namespace flowless {
namespace {

std::size_t shared_members(const Candidate& cluster, const std::vector<VertexId>& sorted) {
  return std::ranges::count_if(
      cluster.members, [&](VertexId member) { return std::ranges::binary_search(sorted, member); });
}

}  // namespace

Amount level_below(double density) {
  return static_cast<Amount>(density * (1 - 1e-12) * approximate(kOne));
}

Tracker::Tracker(LiveGraph& graph, AlertBook& book, const Rule& rule)
    : graph_(graph), book_(book), rule_(rule), now_(graph.now().value_or(0)) {
  for (const std::uint64_t id : book.firing()) {
    const Alert& alert = book.at(id);
    if (alert.rule == rule.name) firing_.push_back({&alert, find_all(alert.latest_members)});
  }
}

const Alert* Tracker::alert_of(const Candidate& cluster) const {
  const Alert* best = nullptr;
  std::size_t most = 0;
  for (const Firing& firing : firing_) {
    const std::size_t shared = shared_members(cluster, firing.latest);
    if (shared > most && continues(*firing.alert, cluster, shared)) {
      best = firing.alert;
      most = shared;
    }
  }
  return best;
}

double Tracker::least_density(double threshold) const {
  for (const Firing& firing : firing_) {
    threshold = std::min(threshold, firing.alert->threshold * kReleaseShare);
  }
  return threshold;
}

void Tracker::follow(const Alert& alert, const Candidate& cluster) {
  if (cluster.score < alert.threshold * kReleaseShare) return;
  if (2 * cluster.members.size() < rule_.min_size) return;
  const bool is_first_part =
      !std::exchange(std::ranges::find(firing_, &alert, &Firing::alert)->followed, true);
  // The parts of a cluster that has split stay one alert.
  std::vector<std::string> latest = names_of(cluster);
  if (!is_first_part) {
    latest.insert(latest.begin(), alert.latest_members.begin(), alert.latest_members.end());
  }
  book_.set_latest_members(alert.id, std::move(latest));

  if (cluster.score <= alert.peak_score || cluster.members.size() < rule_.min_size) return;
  book_.set_peak(alert.id, now_, cluster.density, cluster.score,
                 gather_evidence(graph_, cluster.members));
}

void Tracker::fire_unless_muted(const Candidate& cluster, double threshold, std::string reason) {
  // Measured against the new cluster, so that muting a few accounts cannot hide a crowd.
  for (const std::uint64_t id : book_.muted()) {
    if (2 * shared_members(cluster, find_all(book_.at(id).members)) > cluster.members.size())
      return;
  }
  Evidence evidence = gather_evidence(graph_, cluster.members);
  book_.fire({.rule = rule_.name,
              .fired_at = now_,
              .threshold = threshold,
              .reason = std::move(reason),
              .peak_at = now_,
              .density = cluster.density,
              .members = std::move(evidence.members),
              .evidence = std::move(evidence.json),
              .peak_score = cluster.score,
              .latest_members = names_of(cluster)});
}

bool Tracker::continues(const Alert& alert, const Candidate& cluster, std::size_t shared) const {
  const std::size_t before = alert.latest_members.size();
  const std::size_t after = cluster.members.size();
  const bool is_alike = 4 * shared >= before + after;
  const bool has_shrunk = 4 * shared >= 3 * after;
  const bool has_grown = 4 * shared >= 3 * before;
  // The remains of an old ring are often hubs, which the next ring may link to as well.
  const bool may_grow =
      !rule_.is_automatic() || now_ - alert.fired_at <= kStepsPerWindow * graph_.step();
  return is_alike || has_shrunk || (has_grown && may_grow);
}

void Tracker::finish() {
  for (const Firing& firing : firing_) {
    if (!firing.followed && !lingers(firing)) book_.resolve(firing.alert->id, now_);
  }
}

std::vector<VertexId> Tracker::find_all(std::span<const std::string> names) const {
  std::vector<VertexId> found;
  for (const std::string& name : names) {
    const VertexId vertex = graph_.names().find(name);
    if (vertex != kNone && graph_.graph().degree(vertex) > 0) found.push_back(vertex);
  }
  std::ranges::sort(found);
  return found;
}

std::vector<std::string> Tracker::names_of(const Candidate& cluster) const {
  std::vector<std::string> names;
  names.reserve(cluster.members.size());
  for (const VertexId member : cluster.members) names.emplace_back(graph_.names()[member]);
  return names;
}

// A cluster can drop out of the search and still be there: swallowed by another, crowded out of the
// top ones, or no longer like a ring. So its members get a look of their own.
bool Tracker::lingers(const Firing& firing) const {
  double least = firing.alert->threshold * kReleaseShare;
  // Hijacked accounts go back to their usual links, which the automatic threshold never counted.
  if (rule_.is_automatic()) least = std::max(least, firing.alert->density / 2);
  const Amount level = level_below(least);
  const std::vector<VertexId> core = dense_core(graph_.graph(), firing.latest, level);
  const Density density{weight_inside(graph_.graph(), core),
                        static_cast<std::uint32_t>(core.size())};
  return 2 * core.size() >= rule_.min_size && density.floor() > level;
}

}  // namespace flowless
