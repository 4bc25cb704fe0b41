#include "algo/degree_filter.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "algo/greedy_plus_plus.hpp"

namespace flowless {
namespace {

// Degree is uint32 when every weight is one, and Amount otherwise.
template <class Degree>
class DegreeRounds {
 public:
  DegreeRounds(const EdgeList& edges, DegreeFilter& filter)
      : edges_(edges), filter_(filter), degree_(edges.vertex_limit, 0) {
    filter_.last_round.assign(edges.vertex_limit, 0);
    for (EdgeId edge = 0; edge < edges.size(); ++edge) count(edge);
    for (VertexId vertex = 0; vertex < edges.vertex_limit; ++vertex) {
      if (degree_[vertex] > 0) vertices_.push_back(vertex);
    }
  }

  void run() {
    peel_highest_degrees();
    const Amount cap = filter_.known.density().ceil();
    const auto limit = static_cast<Degree>(kUniform ? cap / kOne : cap);
    // Once rounds stop paying, pruning on neighbour lists finishes the job.
    std::size_t before = edges_.size();
    for (std::uint8_t round = 1;; ++round) {
      drop_up_to(limit, round);
      if (filter_.edge_ids.size() >= before - before / 5) break;
      before = filter_.edge_ids.size();
      for (const VertexId vertex : vertices_) degree_[vertex] = 0;
      for (const EdgeId edge : filter_.edge_ids) count(edge);
    }
  }

 private:
  static constexpr bool kUniform = !std::is_same_v<Degree, Amount>;

  [[nodiscard]] Degree weight(EdgeId edge) const {
    if constexpr (kUniform) {
      return 1;
    } else {
      return std::max<Amount>(edges_.weights[edge], 0);
    }
  }

  void count(EdgeId edge) {
    degree_[edges_.ends[edge].u] += weight(edge);
    degree_[edges_.ends[edge].v] += weight(edge);
  }

  // The edges, of all or of `among`, whose two ends are flagged.
  template <class Ids>
  void select(const Ids& among, const Buffer<std::uint8_t>& flags, std::uint8_t flag,
              Buffer<EdgeId>& selected) const {
    std::size_t size = 0;
    for (const EdgeId edge : among) {
      const auto [u, v] = edges_.ends[edge];
      selected[size] = edge;
      size += (flags[u] == flag) & (flags[v] == flag) & (weight(edge) > 0);
    }
    selected.resize(size);
  }

  void drop_up_to(Degree limit, std::uint8_t round) {
    std::size_t kept = 0;
    for (const VertexId vertex : vertices_) {
      const bool survives = degree_[vertex] > limit;
      filter_.last_round[vertex] = survives ? round : round - 1;
      vertices_[kept] = vertex;
      kept += survives;
    }
    vertices_.resize(kept);
    if (round > 1) return select(filter_.edge_ids, filter_.last_round, round, filter_.edge_ids);
    filter_.edge_ids.resize(edges_.size());
    select(Counter{edges_.size()}, filter_.last_round, round, filter_.edge_ids);
  }

  // A degree that about one vertex in 64 reaches.
  [[nodiscard]] Degree high_degree() const {
    std::array<Degree, 1024> sample{};
    for (std::size_t i = 0; i < sample.size(); ++i) {
      sample[i] = degree_[vertices_[i * vertices_.size() / sample.size()]];
    }
    const auto chosen = sample.end() - sample.size() / 64;
    std::nth_element(sample.begin(), chosen, sample.end());
    return *chosen;
  }

  void peel_highest_degrees() {
    if (vertices_.empty()) return;
    const Degree least = high_degree();
    Buffer<std::uint8_t> is_high(edges_.vertex_limit);
    for (VertexId v = 0; v < edges_.vertex_limit; ++v) is_high[v] = degree_[v] > least ? 1 : 0;
    Buffer<EdgeId> between(edges_.size());
    select(Counter{edges_.size()}, is_high, 1, between);

    std::vector<VertexId> vertex_ids;
    Core core = make_core(edges_, between, vertex_ids);
    GreedyPlusPlus greedy(core, 0);
    greedy.pass();
    filter_.known = greedy.best();
    for (VertexId& member : filter_.known.members) member = vertex_ids[member];
  }

  // 0, 1, ... size - 1.
  struct Counter {
    EdgeId size;
    struct Iterator {
      EdgeId id;
      EdgeId operator*() const { return id; }
      void operator++() { ++id; }
      bool operator==(const Iterator&) const = default;
    };
    [[nodiscard]] Iterator begin() const { return {0}; }
    [[nodiscard]] Iterator end() const { return {size}; }
  };

  const EdgeList& edges_;
  DegreeFilter& filter_;
  Buffer<Degree> degree_;
  Buffer<VertexId> vertices_;  // The survivors.
};

}  // namespace

DegreeFilter::DegreeFilter(const EdgeList& edges) {
  if (edges.weights.empty()) {
    DegreeRounds<std::uint32_t>(edges, *this).run();
  } else {
    DegreeRounds<Amount>(edges, *this).run();
  }
  core = make_core(edges, edge_ids, vertex_ids);
}

Core make_core(const EdgeList& edges, const Buffer<EdgeId>& edge_ids,
               std::vector<VertexId>& vertex_ids) {
  Buffer<VertexId> local(edges.vertex_limit, kNone);
  for (const EdgeId edge : edge_ids) local[edges.ends[edge].u] = local[edges.ends[edge].v] = 0;
  vertex_ids.clear();
  for (VertexId vertex = 0; vertex < edges.vertex_limit; ++vertex) {
    if (local[vertex] == kNone) continue;
    local[vertex] = static_cast<VertexId>(vertex_ids.size());
    vertex_ids.push_back(vertex);
  }

  Core core;
  core.load.assign(vertex_ids.size(), 0);
  core.ends.reserve(edge_ids.size());
  core.share.reserve(2 * edge_ids.size());
  for (const EdgeId edge : edge_ids) {
    const Ends ends{local[edges.ends[edge].u], local[edges.ends[edge].v]};
    core.add_edge(ends, edges.weight(edge), 0);
    core.load[ends.u] += edges.weight(edge);
  }
  core.link();
  return core;
}

Buffer<EdgeId> positive_edges(const EdgeList& edges) {
  Buffer<EdgeId> ids;
  for (EdgeId edge = 0; edge < edges.size(); ++edge) {
    if (edges.weight(edge) > 0) ids.push_back(edge);
  }
  return ids;
}

}  // namespace flowless
