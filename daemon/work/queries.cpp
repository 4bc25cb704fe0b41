#include "daemon/work/queries.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/fields.hpp"
#include "model/named_clusters.hpp"

namespace flowless {
namespace {

Json query_clusters(LiveGraph& graph, const Fields& fields) {
  const Amount least = fields.number("min_density", 0, 1e15)
                           ? parse_amount(fields.get("min_density").dump()).value
                           : 0;
  const Clusters found =
      top_clusters(graph, fields.count("top", 1, kMostClusters).value_or(kUsualClusters), least);
  Json clusters = Json::array();
  for (const VertexSet& set : found.sets) {
    clusters.push_back({{"density", set.density().value()},
                        {"weight", amount_json(set.weight)},
                        {"size", set.members.size()},
                        {"members", names_json(set.members, graph.names())}});
  }
  return {{"clusters", std::move(clusters)}, {"rest_upper_bound", to_double(found.rest_bound)}};
}

Json query_vertex(LiveGraph& live, const std::string& name) {
  constexpr std::size_t kLinks = 20;
  const Graph& graph = live.graph();
  const VertexId vertex = live.names().find(name);
  if (graph.degree(vertex) == 0) {
    throw Refusal("not_found",
                  fmt::format("the graph has no vertex {}{}", excerpt(name),
                              live.settings().bipartite ? "; its names start with u: or v:" : ""));
  }
  std::vector<std::pair<Amount, std::string_view>> links;  // Negated, to put the heaviest first.
  Amount total = 0;
  graph.for_each_edge(vertex, [&](EdgeId, const Edge& edge) {
    links.emplace_back(-edge.weight, live.names()[edge.other(vertex)]);
    total += edge.weight;
  });
  const auto last = links.begin() + static_cast<std::ptrdiff_t>(std::min(kLinks, links.size()));
  std::partial_sort(links.begin(), last, links.end());
  links.erase(last, links.end());
  Json heaviest = Json::array();
  for (const auto& [weight, other] : links)
    heaviest.push_back({{"v", other}, {"w", amount_json(-weight)}});
  return {{"name", name},
          {"load", to_double(graph.load(vertex))},
          {"degree", graph.degree(vertex)},
          {"weight", amount_json(total)},
          {"in_densest", std::ranges::count(live.engine().densest().members, vertex) > 0},
          {"links", std::move(heaviest)}};
}

}  // namespace

std::string answer_query(ServedGraph& graph, const Json& request) {
  const std::string what =
      Fields(request, {"what", "cached", "top", "min_density", "u", "limit"}).text("what");
  graph.bring_up_to_date();
  Json reply{{"graph", graph.name()}, {"seq", graph.status().answer.seq}};
  if (what == "densest") {
    static_cast<void>(Fields(request, {"what", "cached"}).flag("cached"));
    return "{\"ok\":true," + *graph.status().answer_fields;
  }
  if (what == "clusters") {
    reply.update(
        query_clusters(graph.live(), Fields(request, {"what", "cached", "top", "min_density"})));
  } else if (what == "vertex") {
    reply.update(query_vertex(graph.live(), vertex_name(Fields(request, {"what", "u"}).get("u"))));
  } else if (what == "history") {
    constexpr std::uint64_t kUsualEntries = 100;
    const Fields fields(request, {"what", "limit"});
    reply["history"] =
        graph.history().to_json(fields.count("limit", 1, kMaxCount).value_or(kUsualEntries));
  } else {
    throw Refusal("bad_field",
                  fmt::format("cannot query {}; what is densest, clusters, vertex or history",
                              excerpt(what)));
  }
  return ok_line(reply);
}

}  // namespace flowless
