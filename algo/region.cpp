#include "algo/region.hpp"

#include <algorithm>

namespace flowless {

Core& Region::extract(std::span<const VertexId> sources, Amount cap, Size size) {
  local_ids_.resize(graph_.vertex_limit(), kNone);
  for (const VertexId source : sources) {
    if (core_.edge_count() >= size.most_edges) break;
    search_from(include(source), cap, size.most_edges);
  }
  widen(cap, size.least_edges);
  core_.link();
  return core_;
}

void Region::write_back() {
  for (EdgeId edge = 0; edge < edge_ids_.size(); ++edge) {
    const Amount to_u = core_.share[2 * edge];
    if (to_u != original_shares_[edge]) graph_.divide(edge_ids_[edge], to_u);
  }
  for (const VertexId vertex : vertex_ids_) local_ids_[vertex] = kNone;

  // Small buffers are worth keeping for the next repair; large ones would be dead weight.
  constexpr std::size_t kKeptEdges = 1 << 17;
  if (edge_ids_.size() > kKeptEdges) {
    core_ = {};
    edge_ids_ = {};
    original_shares_ = {};
  }
  core_.ends.clear();
  core_.share.clear();
  core_.load.clear();
  edge_ids_.clear();
  original_shares_.clear();
  vertex_ids_.clear();
  expanded_.clear();
}

VertexId Region::include(VertexId vertex) {
  if (local_ids_[vertex] == kNone) {
    local_ids_[vertex] = core_.vertex_count();
    vertex_ids_.push_back(vertex);
    expanded_.push_back(false);
    core_.load.push_back(graph_.load(vertex));
  }
  return local_ids_[vertex];
}

// Brings in the vertex's carried edges, and queues the neighbours that are new and cannot take all
// that is wanted. Returns what is still wanted after the slack of the new neighbours.
Amount Region::expand(VertexId local, Amount cap, Amount wanted) {
  constexpr std::size_t kAhead = 12;
  const VertexId vertex = vertex_ids_[local];
  const std::span<const EdgeId> carried = graph_.carried(vertex);
  const auto prefetch = [&](std::size_t at) {
    if (at >= carried.size()) return;
    __builtin_prefetch(&graph_.edge(carried[at]).weight);
    __builtin_prefetch(&graph_.edge(carried[at]).v);
  };
  for (std::size_t at = 0; at < kAhead; ++at) prefetch(at);

  expanded_[local] = true;
  for (std::size_t at = 0; at < carried.size(); ++at) {
    prefetch(at + kAhead);
    const Edge& edge = graph_.edge(carried[at]);
    const bool is_new = local_ids_[edge.other(vertex)] == kNone;
    const VertexId other = include(edge.other(vertex));
    if (is_new) {
      const Amount slack = std::clamp<Amount>(cap - core_.load[other], 0, edge.share_of(vertex));
      if (slack < wanted) queue_.push_back(other);
      wanted = std::max<Amount>(wanted - slack, 0);
    } else if (expanded_[other] && edge.to_u != 0 && edge.to_u != edge.weight) {
      continue;  // The other end carries a part too, and has brought it in.
    }
    core_.add_edge(vertex == edge.u ? Ends{local, other} : Ends{other, local}, edge.to_u,
                   edge.weight - edge.to_u);
    edge_ids_.push_back(carried[at]);
    original_shares_.push_back(edge.to_u);
  }
  return wanted;
}

void Region::search_from(VertexId source, Amount cap, std::size_t most_edges) {
  Amount wanted = 2 * std::min(core_.load[source] - cap, kMaxTotalWeight / 2);
  queue_.assign(1, source);
  for (std::size_t next = 0; next < queue_.size() && wanted > 0; ++next) {
    if (core_.edge_count() >= most_edges) break;
    if (!expanded_[queue_[next]]) wanted = expand(queue_[next], cap, wanted);
  }
}

// No path needs to pass through a vertex that has room for all the excess. When only such vertices
// are left on the rim, excess that still gets stuck is proof of a denser set.
void Region::widen(Amount cap, std::size_t least_edges) {
  Amount excess = 0;
  VertexId counted = 0;
  for (bool grew = true; grew && core_.edge_count() < least_edges;) {
    grew = false;
    for (VertexId local = 0; local < core_.vertex_count(); ++local) {
      for (; counted < core_.vertex_count(); ++counted) {
        excess += std::max<Amount>(core_.load[counted] - cap, 0);
      }
      if (expanded_[local] || cap - core_.load[local] >= excess) continue;
      if (core_.edge_count() >= least_edges) return;
      expand(local, cap, 0);
      grew = true;
    }
  }
}

}  // namespace flowless
