#include "model/named_clusters.hpp"

#include <algorithm>

#include "algo/edge_list.hpp"

namespace flowless {

Clusters top_clusters(LiveGraph& graph, std::size_t count, Amount least_density) {
  const Names& names = graph.names();
  Clusters clusters =
      find_clusters(graph.graph(), count, least_density, graph.engine().upper_bound());
  for (VertexSet& set : clusters.sets) sort_by_name(set.members, names);
  std::ranges::sort(clusters.sets, [&](const VertexSet& a, const VertexSet& b) {
    if (a.density().exceeds(b.density())) return true;
    if (b.density().exceeds(a.density())) return false;
    if (a.members.size() != b.members.size()) return a.members.size() > b.members.size();
    return names[a.members.front()] < names[b.members.front()];
  });
  if (clusters.sets.size() > count) {
    // The last round's parts tie, and nothing that was left at that round is denser.
    clusters.rest_bound = clusters.sets[count].density().ceil();
    clusters.sets.resize(count);
  }
  if (graph.graph().negative_edge_count() > 0) {
    for (VertexSet& set : clusters.sets) set.weight = weight_inside(graph.graph(), set.members);
  }
  return clusters;
}

void sort_by_name(std::vector<VertexId>& vertices, const Names& names) {
  std::ranges::sort(vertices, {}, [&](VertexId vertex) { return names[vertex]; });
}

Json names_json(std::span<const VertexId> vertices, const Names& names) {
  Json list = Json::array();
  for (const VertexId vertex : vertices) list.emplace_back(names[vertex]);
  return list;
}

Json amount_json(Amount amount) {
  if (amount % kOne == 0) return static_cast<std::int64_t>(amount / kOne);
  return to_double(amount);
}

}  // namespace flowless
