#include "flowless/flowless.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>
#include <unordered_map>

#include "algo/engine.hpp"

namespace flowless {
namespace {

Amount exact_weight(double weight) {
  std::array<char, 32> digits{};
  const std::string text(digits.data(),
                         std::to_chars(digits.data(), digits.data() + digits.size(), weight).ptr);
  const ParsedAmount parsed = parse_amount(text);
  if (parsed.error == AmountError::none) return parsed.value;
  const std::string message = "the weight " + text + ' ' + std::string(describe(parsed.error));
  if (parsed.error == AmountError::too_large) throw std::overflow_error(message);
  throw std::invalid_argument(message);
}

}  // namespace

// A vertex has one of the engine's dense ids for as long as it has an edge.
struct DensestSubgraph::State {
  Engine engine;
  std::unordered_map<Vertex, VertexId, KeyedHash> ids;
  std::vector<Vertex> vertices;
  std::vector<VertexId> unused_ids;

  [[nodiscard]] VertexId find(Vertex vertex) const {
    const auto found = ids.find(vertex);
    return found == ids.end() ? kNone : found->second;
  }

  VertexId intern(Vertex vertex) {
    if (const VertexId id = find(vertex); id != kNone) return id;
    if (unused_ids.empty()) {
      unused_ids.push_back(static_cast<VertexId>(vertices.size()));
      vertices.emplace_back();
    }
    const VertexId id = unused_ids.back();
    unused_ids.pop_back();
    vertices[id] = vertex;
    return ids[vertex] = id;
  }

  void change(Vertex u, Vertex v, Amount amount, bool adds) {
    if (u == v) return;
    const Graph& graph = engine.graph();
    const EdgeId edge = graph.find(find(u), find(v));
    const Amount before = edge == kNone ? 0 : graph.edge(edge).weight;
    const Amount after = adds ? before + amount : amount;
    if (after == before) return;
    if (after < 0) throw std::invalid_argument("a weight would go below zero");
    if (!graph.has_room(before, after)) throw std::overflow_error("the weights would be too large");
    const Ends ends{intern(u), intern(v)};
    engine.set_weight(edge, ends.u, ends.v, after);
    for (const VertexId id : {ends.u, ends.v}) {
      if (graph.degree(id) > 0) continue;
      ids.erase(vertices[id]);
      unused_ids.push_back(id);
    }
  }
};

DensestSubgraph::DensestSubgraph() : state_(std::make_unique<State>()) {}
DensestSubgraph::~DensestSubgraph() = default;
DensestSubgraph::DensestSubgraph(DensestSubgraph&& other) noexcept = default;
DensestSubgraph& DensestSubgraph::operator=(DensestSubgraph&& other) noexcept = default;

void DensestSubgraph::add(Vertex u, Vertex v, double amount) {
  state_->change(u, v, exact_weight(amount), true);
}

void DensestSubgraph::set(Vertex u, Vertex v, double weight) {
  state_->change(u, v, exact_weight(weight), false);
}

void DensestSubgraph::remove(Vertex u, Vertex v) {
  state_->change(u, v, 0, false);
}

void DensestSubgraph::remove_vertex(Vertex vertex) {
  const VertexId id = state_->find(vertex);
  std::vector<Vertex> neighbours;
  state_->engine.graph().for_each_edge(id, [&](EdgeId, const Edge& edge) {
    neighbours.push_back(state_->vertices[edge.other(id)]);
  });
  for (const Vertex neighbour : neighbours) remove(vertex, neighbour);
}

DensestSubgraph::Result DensestSubgraph::densest() {
  Engine& engine = state_->engine;
  engine.refresh();
  Result result{.density = engine.densest().density().value(), .optimal = engine.optimal()};
  result.upper_bound = result.optimal ? result.density : to_double(engine.upper_bound());
  for (const VertexId member : engine.densest().members)
    result.members.push_back(state_->vertices[member]);
  std::ranges::sort(result.members);
  return result;
}

}  // namespace flowless
