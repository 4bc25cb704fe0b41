#include "monitor/evidence.hpp"

#include <algorithm>
#include <tuple>

#include "model/named_clusters.hpp"
#include "monitor/alert.hpp"

namespace flowless {
namespace {

constexpr std::size_t kMostLinks = 20'000;
constexpr std::size_t kMostObjects = 50;

// Weights are negated, so that the natural order puts the heaviest first.
using MemberRow = std::tuple<Amount, std::string_view, Amount>;
using LinkRow = std::tuple<Amount, std::string_view, std::string_view>;
using ObjectRow = std::pair<std::int64_t, std::string_view>;

template <class Row>
void keep_first(std::vector<Row>& rows, std::size_t most) {
  const auto end = rows.begin() + static_cast<std::ptrdiff_t>(std::min(most, rows.size()));
  std::ranges::partial_sort(rows, end);
  rows.erase(end, rows.end());
}

// The objects through which members were linked, and how many members each one linked.
Json shared_objects(const LiveGraph& graph, const Marks& inside) {
  std::vector<ObjectRow> rows;
  std::vector<Action> run;  // The members' actions on one object, by time.
  const auto close_run = [&] {
    std::vector<VertexId> linked;
    for (std::size_t i = 1; i < run.size(); ++i) {
      if (run[i].account != run[i - 1].account &&
          run[i].time - run[i - 1].time <= graph.settings().co_action) {
        linked.insert(linked.end(), {run[i - 1].account, run[i].account});
      }
    }
    std::ranges::sort(linked);
    const auto count = std::unique(linked.begin(), linked.end()) - linked.begin();
    if (count > 0) rows.emplace_back(-count, graph.names()[run.front().object]);
    run.clear();
  };
  for (const Action& action : graph.actions().all()) {
    if (!inside.has(action.account)) continue;
    if (!run.empty() && run.front().object != action.object) close_run();
    run.push_back(action);
  }
  close_run();

  keep_first(rows, kMostObjects);
  Json objects = Json::array();
  for (const auto& [count, name] : rows) objects.push_back({{"name", name}, {"members", -count}});
  return objects;
}

}  // namespace

Evidence gather_evidence(LiveGraph& graph, std::span<const VertexId> members) {
  const Names& names = graph.names();
  Marks inside;
  for (const VertexId member : members) inside.mark(member);

  std::vector<MemberRow> ranking;
  std::vector<LinkRow> links;
  for (const VertexId member : members) {
    Amount within = 0;
    Amount total = 0;
    graph.graph().for_each_edge(member, [&](EdgeId, const Edge& edge) {
      const VertexId other = edge.other(member);
      total += edge.weight;
      if (!inside.has(other)) return;
      within += edge.weight;
      if (names[member] < names[other])
        links.emplace_back(-edge.weight, names[member], names[other]);
    });
    ranking.emplace_back(-within, names[member], total);
  }
  std::ranges::sort(ranking);
  const std::size_t link_count = links.size();
  keep_first(links, kMostLinks);

  std::optional<Time> first;
  std::optional<Time> last;
  graph.window().for_each_addition([&](Time time, Ends ends) {
    if (!inside.has(ends.u) || !inside.has(ends.v)) return;
    first = std::min(first.value_or(time), time);
    last = std::max(last.value_or(time), time);
  });

  Evidence evidence;
  Json member_list = Json::array();
  for (const auto& [within, name, total] : ranking) {
    evidence.members.emplace_back(name);
    member_list.push_back(
        {{"name", name}, {"inside", amount_json(-within)}, {"total", amount_json(total)}});
  }
  Json link_list = Json::array();
  for (const auto& [weight, u, v] : links) {
    link_list.push_back({{"u", u}, {"v", v}, {"w", amount_json(-weight)}});
  }
  evidence.json = to_line({{"members", std::move(member_list)},
                           {"links", std::move(link_list)},
                           {"link_count", link_count},
                           {"first_activity", instant_json(first)},
                           {"last_activity", instant_json(last)},
                           {"objects", shared_objects(graph, inside)}});
  return evidence;
}

}  // namespace flowless
