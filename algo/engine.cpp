#include "algo/engine.hpp"

#include <algorithm>

#include "algo/clusters.hpp"
#include "algo/core_solver.hpp"
#include "algo/edge_list.hpp"
#include "algo/signed_search.hpp"

namespace flowless {
namespace {

constexpr int kMostRoundsOfPasses = 16;

Amount positive_weight_inside(const Graph& graph, std::span<const VertexId> members,
                              const Marks& is_member) {
  Amount weight = 0;
  for (const VertexId member : members) {
    for (const EdgeId id : graph.carried(member)) {
      const Edge& edge = graph.edge(id);
      if (is_member.has(edge.other(member))) weight += edge.share_of(member);
    }
  }
  return weight;
}

// The members that still have an edge, with their signed weight.
VertexSet weigh_signed(const Graph& graph, std::vector<VertexId> members) {
  std::erase_if(members, [&](VertexId member) { return graph.degree(member) == 0; });
  const Amount weight = weight_inside(graph, members);
  return {std::move(members), weight};
}

}  // namespace

Engine::Engine(Buffer<Edge> edges, std::span<const VertexId> members) : graph_(std::move(edges)) {
  VertexSet stored;
  Marks seen;
  for (const VertexId member : members) {
    if (graph_.degree(member) > 0 && seen.add(member)) stored.members.push_back(member);
  }
  if (graph_.negative_edge_count() > 0) signed_best_ = stored;
  adopt(std::move(stored));
}

EdgeId Engine::set_weight(EdgeId id, VertexId u, VertexId v, Amount weight) {
  if (in_best_.has(u) && in_best_.has(v)) {
    const Amount before = id == kNone ? 0 : graph_.edge(id).weight;
    best_.weight += std::max<Amount>(weight, 0) - std::max<Amount>(before, 0);
  }
  if (id == kNone) return weight == 0 ? kNone : graph_.insert(u, v, weight);
  graph_.reweigh(id, weight);
  for (const VertexId end : {u, v}) {
    if (weight != 0 || graph_.degree(end) > 0) continue;
    // Its id may go to another vertex before the next refresh.
    member_departed_ = member_departed_ || signed_best_ || in_best_.has(end);
    in_best_.unmark(end);
  }
  return id;
}

RefreshReport Engine::refresh(const RefreshOptions& options) {
  if (member_departed_) drop_departed_members();
  RefreshReport report{.warm = !best_.members.empty()};
  for (int round = 0;; ++round) {
    const Amount cap = best_.density().ceil();
    std::vector<VertexId> sources = graph_.above(cap, Graph::Watcher::answer);
    upper_bound_ = cap;
    for (const VertexId source : sources)
      upper_bound_ = std::max(upper_bound_, graph_.load(source));
    if (upper_bound_ <= bound_at_gap(best_.density(), options.gap)) break;
    if (round > 0 && options.should_stop && options.should_stop()) {
      report.finished = false;
      break;
    }
    repair(std::move(sources), round, options, report);
  }
  if (upper_bound_ == 0 && !best_.members.empty()) adopt({});
  if (signed_best_ || graph_.negative_edge_count() > 0) search_signed();
  return report;
}

bool Engine::optimal() const {
  return proves_optimal(densest().density(), upper_bound_, graph_.vertex_count(), graph_.grain());
}

void Engine::adopt(VertexSet set) {
  for (const VertexId member : best_.members) in_best_.unmark(member);
  for (const VertexId member : set.members) in_best_.mark(member);
  best_ = std::move(set);
  // A region may have lacked some edges between the members.
  best_.weight = positive_weight_inside(graph_, best_.members, in_best_);
  ++members_version_;
}

void Engine::drop_departed_members() {
  std::erase_if(best_.members, [this](VertexId member) { return !in_best_.has(member); });
  member_departed_ = false;
  ++members_version_;
}

// Each round may take four times the edges of the last. Early rounds, around the heaviest vertices
// only, raise a poor cap cheaply, and most of the lighter sources then need no repair at all.
void Engine::repair(std::vector<VertexId> sources, int round, const RefreshOptions& options,
                    RefreshReport& report) {
  const std::size_t growth = std::size_t{1} << 2 * std::min(round, 14);
  std::size_t usual_edges = 4096;
  for (const VertexId member : best_.members) usual_edges += 2 * graph_.carried(member).size();
  Region::Size size{.least_edges = round == 0 ? 0 : 64 * growth,
                    .most_edges = usual_edges * growth};
  // Weights of a few units are too coarse to average, and would keep passes from ever finishing.
  const bool passes_alone = options.gap > 0 && round < kMostRoundsOfPasses;
  if (passes_alone) size = {kMaxCount, kMaxCount};  // Passes cannot tell when a rim is too near.

  const auto heavier = [this](VertexId a, VertexId b) { return graph_.load(a) > graph_.load(b); };
  if (sources.size() > size.most_edges / 8) {
    const auto last = sources.begin() + static_cast<std::ptrdiff_t>(size.most_edges / 8);
    std::nth_element(sources.begin(), last, sources.end(), heavier);
    sources.erase(last, sources.end());
    std::ranges::sort(sources, heavier);
  }

  const Density known = best_.density();
  CoreSolver solver(region_.extract(sources, known.ceil(), size), known, options.should_stop);
  passes_alone ? solver.solve_to_gap(options.gap) : solver.solve_warm();
  report.passes += solver.passes();
  if (solver.denser()) {
    for (VertexId& member : solver.denser()->members) member = region_.graph_id(member);
  }
  region_.write_back();
  if (solver.denser()) adopt(std::move(*solver.denser()));
}

void Engine::search_signed() {
  std::optional<VertexSet> previous = std::exchange(signed_best_, std::nullopt);
  const std::vector<VertexId> published = previous ? previous->members : best_.members;
  VertexSet start = weigh_signed(graph_, best_.members);
  if (start.weight < best_.weight) {
    if (previous) {
      VertexSet again = weigh_signed(graph_, std::move(previous->members));
      if (!start.density().exceeds(again.density())) start = std::move(again);
    }
    const Amount level = std::max<Amount>(start.density().floor(), 0);
    const std::vector<VertexId> candidates = dense_candidates(graph_, level, {});
    VertexSet found = signed_search(list_edges(graph_, candidates), {});
    for (VertexId& member : found.members) member = candidates[member];
    signed_best_ = std::move(found.density().exceeds(start.density()) ? found : start);
  }
  if (densest().members != published) ++members_version_;
}

}  // namespace flowless
