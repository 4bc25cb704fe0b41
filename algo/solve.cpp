#include "algo/solve.hpp"

#include <algorithm>

#include "algo/core_solver.hpp"
#include "algo/degree_filter.hpp"
#include "algo/greedy_plus_plus.hpp"
#include "algo/marks.hpp"
#include "algo/multiplicative_weights.hpp"
#include "algo/signed_search.hpp"

namespace flowless {
namespace {

constexpr double kDefaultMwuEpsilon = 0.1;

VertexSet renumbered(VertexSet set, const std::vector<VertexId>& ids) {
  for (VertexId& member : set.members) member = ids[member];
  return set;
}

void copy_shares(const Core& core, const Buffer<EdgeId>& edge_ids, Buffer<Amount>& to_u) {
  for (EdgeId edge = 0; edge < core.edge_count(); ++edge) {
    to_u[edge_ids[edge]] = core.share[2 * edge];
  }
}

Solution solve_exactly(const EdgeList& edges, bool wants_shares) {
  DegreeFilter filter(edges);
  CoreSolver solver(filter.core, filter.known.density());
  solver.solve_by_rebalancing();

  Solution solution;
  solution.densest = solver.denser() ? renumbered(std::move(*solver.denser()), filter.vertex_ids)
                                     : std::move(filter.known);
  solution.upper_bound = std::max(solution.densest.density().ceil(), filter.core.heaviest_load());
  solution.passes = 1;
  if (wants_shares) {
    solution.to_u.resize(edges.size());
    for (EdgeId edge = 0; edge < edges.size(); ++edge) {
      const Amount weight = std::max<Amount>(edges.weight(edge), 0);
      solution.to_u[edge] = filter.u_carries(edges.ends[edge]) ? weight : 0;
    }
    copy_shares(filter.core, filter.edge_ids, solution.to_u);
  }
  return solution;
}

template <class Passes>
void iterate(Passes method, std::uint32_t passes, const SolveOptions& options, Solution& solution) {
  while (solution.passes < passes) {
    method.pass();
    ++solution.passes;
    if (!options.on_pass && !options.epsilon) continue;
    const Density density = method.best().density();
    const double bound = method.estimated_bound();
    if (options.on_pass)
      options.on_pass({solution.passes, density.value(), bound / approximate(kOne)});
    if (options.epsilon && bound <= approximate(bound_at_gap(density, *options.epsilon))) break;
  }
  method.write_shares();
  solution.densest = method.best();
}

Solution solve_unpruned(const EdgeList& edges, const SolveOptions& options) {
  const Buffer<EdgeId> edge_ids = positive_edges(edges);
  std::vector<VertexId> vertex_ids;
  Core core = make_core(edges, edge_ids, vertex_ids);

  Solution solution;
  if (options.method == Method::flow) {
    CoreSolver solver(core, {});
    solver.solve_by_rebalancing();
    solution.densest = solver.denser().value_or(VertexSet{});
  } else if (options.method == Method::mwu) {
    iterate(MultiplicativeWeights(core, options.epsilon.value_or(kDefaultMwuEpsilon)),
            options.passes, options, solution);
  } else {
    iterate(GreedyPlusPlus(core, 0), options.method == Method::greedy ? 1 : options.passes, options,
            solution);
  }
  solution.densest = renumbered(std::move(solution.densest), vertex_ids);
  solution.upper_bound = core.heaviest_load();
  if (options.wants_shares) {
    solution.to_u.assign(edges.size(), 0);
    copy_shares(core, edge_ids, solution.to_u);
  }
  return solution;
}

// Searches among the vertices that have enough positive weight to be in a denser set.
VertexSet densest_signed(const EdgeList& edges, const VertexSet& positive_best,
                         std::uint32_t passes) {
  Marks is_member;
  for (const VertexId member : positive_best.members) is_member.mark(member);
  Density start{.size = positive_best.density().size};
  Buffer<Amount> positive_degree(edges.vertex_limit, 0);
  for (EdgeId edge = 0; edge < edges.size(); ++edge) {
    const auto [u, v] = edges.ends[edge];
    if (is_member.has(u) && is_member.has(v)) start.weight += edges.weight(edge);
    positive_degree[u] += std::max<Amount>(edges.weight(edge), 0);
    positive_degree[v] += std::max<Amount>(edges.weight(edge), 0);
  }
  if (start.weight == positive_best.weight) return positive_best;

  const Amount level = start.floor();
  const auto may_join = [&](VertexId v) { return is_member.has(v) || positive_degree[v] > level; };
  EdgeList candidates;
  candidates.vertex_limit = edges.vertex_limit;
  for (EdgeId edge = 0; edge < edges.size(); ++edge) {
    const Ends ends = edges.ends[edge];
    if (may_join(ends.u) && may_join(ends.v)) candidates.add(ends, edges.weight(edge));
  }
  return signed_search(candidates, positive_best.members, passes);
}

bool is_proven(const EdgeList& edges, const Solution& solution) {
  const Density density = solution.densest.density();
  int places = 0;
  for (const Amount weight : edges.weights) places = std::max(places, decimal_places(weight));
  return proves_optimal(density, solution.upper_bound, edges.vertex_limit,
                        power_of_ten(kUnitDigits - places));
}

}  // namespace

Solution solve(const EdgeList& edges, const SolveOptions& options) {
  Solution solution = options.method == Method::exact ? solve_exactly(edges, options.wants_shares)
                                                      : solve_unpruned(edges, options);
  if (std::ranges::any_of(edges.weights, [](Amount weight) { return weight < 0; })) {
    const bool counts_passes = options.method != Method::exact && options.method != Method::flow;
    solution.densest =
        densest_signed(edges, solution.densest, counts_passes ? solution.passes : kSignedPasses);
  }
  solution.optimal = is_proven(edges, solution);
  return solution;
}

}  // namespace flowless
