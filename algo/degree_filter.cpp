#include "algo/degree_filter.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "algo/densest_part.hpp"
#include "algo/peeler.hpp"

namespace flowless {
namespace {

// The ends of these edges, with the vertices numbered from 0 in the order of their ids.
Buffer<Ends> renumber(const EdgeList& edges, const Buffer<EdgeId>& edge_ids,
                      std::vector<VertexId>& vertex_ids) {
  Buffer<VertexId> local(edges.vertex_limit, 0);
  for (const EdgeId edge : edge_ids) local[edges.ends[edge].u] = local[edges.ends[edge].v] = 1;
  vertex_ids.resize(std::min<std::size_t>(edges.vertex_limit, 2 * edge_ids.size()) + 1);
  VertexId count = 0;
  for (VertexId vertex = 0; vertex < edges.vertex_limit; ++vertex) {
    vertex_ids[count] = vertex;
    count += std::exchange(local[vertex], count);
  }
  vertex_ids.resize(count);

  Buffer<Ends> ends(edge_ids.size());
  for (std::size_t i = 0; i < ends.size(); ++i) {
    ends[i] = {local[edges.ends[edge_ids[i]].u], local[edges.ends[edge_ids[i]].v]};
  }
  return ends;
}

// Degree is uint32 when every weight is one, and Amount otherwise.
template <class Degree>
class DegreeRounds {
 public:
  DegreeRounds(const EdgeList& edges, DegreeFilter& filter)
      : edges_(edges),
        filter_(filter),
        degree_(edges.vertex_limit, 0),
        alive_(edges.vertex_limit),
        vertices_(edges.vertex_limit) {
    filter_.rank.assign(edges.vertex_limit, 0);
    for (EdgeId edge = 0; edge < edges.size(); ++edge) count(edge);
    std::iota(vertices_.begin(), vertices_.end(), 0);
  }

  void run() {
    if (edges_.size() == 0) return;
    peel_highest_degrees();
    // Once rounds stop paying, peeling finishes the job.
    std::size_t before = edges_.size();
    for (std::uint32_t round = 1;; ++round) {
      drop_up_to(limit(), round);
      if (filter_.edge_ids.size() >= before - before / 5) return drop_by_peeling(round);
      before = filter_.edge_ids.size();
      for (const VertexId vertex : vertices_) degree_[vertex] = 0;
      for (const EdgeId edge : filter_.edge_ids) count(edge);
    }
  }

 private:
  static constexpr bool kUniform = !std::is_same_v<Degree, Amount>;

  // The vertices in their order of removal, and the weight that each still had then.
  struct Peeling {
    std::vector<VertexId> order;
    Buffer<Degree> degrees;
  };

  [[nodiscard]] Degree weight(EdgeId edge) const {
    if constexpr (kUniform) {
      return 1;
    } else {
      return std::max<Amount>(edges_.weights[edge], 0);
    }
  }

  static Amount amount_of(Degree degree) { return kUniform ? degree * kOne : degree; }

  [[nodiscard]] Degree limit() const {
    const Amount cap = filter_.known.density().ceil();
    return static_cast<Degree>(kUniform ? cap / kOne : cap);
  }

  void count(EdgeId edge) {
    degree_[edges_.ends[edge].u] += weight(edge);
    degree_[edges_.ends[edge].v] += weight(edge);
  }

  // Keeps the edges whose two ends are alive: of all, or of those that `selected` holds.
  template <bool OfAll>
  void select(Buffer<EdgeId>& selected) const {
    if (OfAll) selected.resize(edges_.size());
    std::size_t size = 0;
    for (EdgeId at = 0; at < selected.size(); ++at) {
      const EdgeId edge = OfAll ? at : selected[at];
      selected[size] = edge;
      size +=
          alive_[edges_.ends[edge].u] & alive_[edges_.ends[edge].v] & (weight(edge) > 0 ? 1 : 0);
    }
    selected.resize(size);
  }

  void drop_up_to(Degree limit, std::uint32_t round) {
    std::size_t kept = 0;
    for (const VertexId vertex : vertices_) {
      alive_[vertex] = degree_[vertex] > limit ? 1 : 0;
      filter_.rank[vertex] = round - 1 + alive_[vertex];
      vertices_[kept] = vertex;
      kept += alive_[vertex];
    }
    vertices_.resize(kept);
    round == 1 ? select<true>(filter_.edge_ids) : select<false>(filter_.edge_ids);
  }

  // Of one vertex in 64, or in a dense graph of as many as its average degree suggests.
  void peel_highest_degrees() {
    std::array<Degree, 1024> sample{};
    const std::size_t count = edges_.vertex_limit;
    for (std::size_t i = 0; i < sample.size(); ++i) sample[i] = degree_[i * count / sample.size()];
    const std::size_t wanted = std::max(count / 64, 8 * std::size_t{edges_.size()} / count);
    const auto chosen = sample.end() - std::clamp<std::size_t>(wanted * sample.size() / count, 1,
                                                               sample.size() / 8);
    std::nth_element(sample.begin(), chosen, sample.end());
    for (VertexId v = 0; v < count; ++v) alive_[v] = degree_[v] > *chosen ? 1 : 0;
    select<true>(filter_.edge_ids);
    peel_selected();
  }

  // Drops the vertices that the peeling removed before any of them had more than the limit.
  void drop_by_peeling(std::uint32_t round) {
    const auto [order, degrees] = peel_selected();
    const Degree most = limit();
    bool survives = false;
    for (std::uint32_t place = 0; place < order.size(); ++place) {
      survives = survives || degrees[place] > most;
      alive_[order[place]] = survives ? 1 : 0;
      filter_.rank[order[place]] = round + place;
    }
    select<false>(filter_.edge_ids);
  }

  Peeling peel_selected() {
    const Buffer<EdgeId>& ids = filter_.edge_ids;
    std::vector<VertexId> vertex_ids;
    const Buffer<Ends> ends = renumber(edges_, ids, vertex_ids);
    const auto count = static_cast<VertexId>(vertex_ids.size());
    const Adjacency adjacency(count, ends);
    const auto weight_of = [&](EdgeId edge) { return weight(ids[edge]); };
    Peeler peeler = kUniform ? Peeler(adjacency) : Peeler(adjacency, weight_of);
    Buffer<double> burden(count, 0);
    peeler.peel(burden);

    Peeling peeling{{peeler.order().begin(), peeler.order().end()}, Buffer<Degree>(count)};
    DensestPart<Degree> parts(count);
    for (VertexId place = count; place-- > 0;) {
      const VertexId vertex = peeling.order[place];
      Degree degree = 0;
      parts.open(vertex);
      for (const Arc arc : adjacency[vertex]) {
        if (!peeler.removed_before(vertex, arc.head)) continue;
        degree += kUniform ? 1 : weight_of(arc.half / 2);
        parts.join(arc.head);
      }
      parts.close(peeling.degrees[place] = degree);
    }
    offer({parts.members(), amount_of(parts.weight())}, vertex_ids);
    for (VertexId& vertex : peeling.order) vertex = vertex_ids[vertex];
    return peeling;
  }

  void offer(VertexSet set, const std::vector<VertexId>& vertex_ids) {
    if (!set.density().exceeds(filter_.known.density())) return;
    for (VertexId& member : set.members) member = vertex_ids[member];
    filter_.known = std::move(set);
  }

  const EdgeList& edges_;
  DegreeFilter& filter_;
  Buffer<Degree> degree_;
  Buffer<std::uint8_t> alive_;
  Buffer<VertexId> vertices_;  // The survivors.
};

}  // namespace

DegreeFilter::DegreeFilter(const EdgeList& edges) {
  if (edges.weights.empty()) {
    DegreeRounds<std::uint32_t>(edges, *this).run();
  } else {
    DegreeRounds<Amount>(edges, *this).run();
  }
  core = make_core(edges, edge_ids, vertex_ids, rank);
}

Core make_core(const EdgeList& edges, const Buffer<EdgeId>& edge_ids,
               std::vector<VertexId>& vertex_ids, std::span<const std::uint32_t> rank) {
  Core core{.ends = renumber(edges, edge_ids, vertex_ids)};
  core.load.assign(vertex_ids.size(), 0);
  core.share.resize(2 * edge_ids.size());
  for (EdgeId edge = 0; edge < edge_ids.size(); ++edge) {
    const auto [u, v] = edges.ends[edge_ids[edge]];
    const std::uint32_t side = rank.empty() || rank[u] <= rank[v] ? 0 : 1;
    const Amount weight = edges.weight(edge_ids[edge]);
    core.share[2 * edge + side] = weight;
    core.share[2 * edge + 1 - side] = 0;
    core.load[side == 0 ? core.ends[edge].u : core.ends[edge].v] += weight;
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
