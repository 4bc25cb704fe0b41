#include "daemon/work/dumps.hpp"

#include <fmt/format.h>

#include <atomic>
#include <unordered_map>

#include "daemon/work/queries.hpp"
#include "model/fields.hpp"
#include "model/named_clusters.hpp"
#include "protocol/lines.hpp"
#include "storage/backup.hpp"

namespace flowless {
namespace {

constexpr std::size_t kPieceBytes = 64 << 10;

// Some vertices and edges of a graph, as they were.
class Snapshot {
 public:
  struct Vertex {
    Amount load;
    std::size_t name_end;
    std::uint32_t cluster;
  };
  struct Link {
    Amount weight;
    Amount to_u;
    Ends ends;  // Places in `vertices`.
  };

  // One copy may have any size, but no other starts beside large ones.
  Snapshot() {
    constexpr std::size_t kMostBytes = 64 << 20;
    if (all_bytes() > kMostBytes) {
      throw Refusal("limit", "large exports or certificates are being sent; try again after them");
    }
  }
  ~Snapshot() { all_bytes() -= bytes_; }
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;

  void add_vertex(std::string_view name, Amount load, std::uint32_t cluster) {
    names_ += name;
    vertices.push_back({load, names_.size(), cluster});
  }

  // These vertices, and the edges between them.
  void copy(LiveGraph& live, std::span<const VertexId> members,
            const Buffer<std::uint32_t>& cluster_of) {
    const Graph& graph = live.graph();
    Buffer<VertexId> place(graph.vertex_limit(), kNone);
    for (const VertexId id : members) {
      place[id] = static_cast<VertexId>(vertices.size());
      add_vertex(live.names()[id], graph.load(id), cluster_of.empty() ? 0 : cluster_of[id]);
    }
    const auto add = [&](const Edge& edge) {
      if (edge.weight == 0 || place[edge.u] == kNone || place[edge.v] == kNone) return;
      links.push_back({edge.weight, edge.to_u, {place[edge.u], place[edge.v]}});
    };
    if (members.size() == graph.vertex_count()) {
      for (const Edge& edge : graph.edges()) add(edge);
      return;
    }
    for (const VertexId id : members) {
      graph.for_each_edge(id, [&](EdgeId, const Edge& edge) {
        if (edge.u == id) add(edge);
      });
    }
  }

  // Counts this toward the limit, once it is complete.
  void seal() {
    bytes_ = names_.size() + vertices.size() * sizeof(Vertex) + links.size() * sizeof(Link);
    all_bytes() += bytes_;
  }

  [[nodiscard]] std::string_view name(std::size_t place) const {
    const std::size_t start = place == 0 ? 0 : vertices[place - 1].name_end;
    return std::string_view(names_).substr(start, vertices[place].name_end - start);
  }

  Buffer<Vertex> vertices;
  Buffer<Link> links;

 private:
  static std::atomic<std::size_t>& all_bytes() {
    static std::atomic<std::size_t> bytes;
    return bytes;
  }

  std::string names_;
  std::size_t bytes_ = 0;
};

// Calls write(out, snapshot, index) for each line.
template <class Write>
Reply::Source lines_of(std::shared_ptr<Snapshot> snapshot, std::size_t count, Write write) {
  snapshot->seal();
  return [snapshot = std::move(snapshot), count, write,
          next = std::size_t{0}](std::string& out) mutable {
    for (; next < count && out.size() < kPieceBytes; ++next) write(out, *snapshot, next);
    return next < count;
  };
}

std::vector<VertexId> all_vertices(const Graph& graph) {
  std::vector<VertexId> vertices;
  for (VertexId id = 0; id < graph.vertex_limit(); ++id) {
    if (graph.degree(id) > 0) vertices.push_back(id);
  }
  return vertices;
}

void copy_alert(Snapshot& snapshot, ServedGraph& graph, std::uint64_t id,
                const Buffer<std::uint32_t>& cluster_of) {
  const Request request{{{"op", "alert"}, {"id", id}}};
  const Json alert = graph.handle_monitoring(request).value_or(Json()).at("alert");
  std::map<std::string, VertexId> places;
  for (const Json& member : alert.at("members")) {
    const auto& name = member.get_ref<const std::string&>();
    const VertexId now = graph.live().names().find(name);
    places[name] = static_cast<VertexId>(snapshot.vertices.size());
    snapshot.add_vertex(name, graph.live().graph().load(now),
                        now < cluster_of.size() ? cluster_of[now] : 0);
  }
  for (const Json& link : alert.at("evidence").at("links")) {
    snapshot.links.push_back({parse_amount(link.at("w").dump()).value,
                              0,
                              {places.at(link.at("u")), places.at(link.at("v"))}});
  }
}

void write_export_line(std::string& out, const Snapshot& snapshot, std::size_t index) {
  if (index < snapshot.vertices.size()) {
    const Snapshot::Vertex& vertex = snapshot.vertices[index];
    out += R"({"name":)";
    append_json_string(out, snapshot.name(index));
    out += fmt::format(",\"load\":{},\"cluster\":{}}}\n", to_double(vertex.load), vertex.cluster);
    return;
  }
  const Snapshot::Link& link = snapshot.links[index - snapshot.vertices.size()];
  out += R"({"u":)";
  append_json_string(out, snapshot.name(link.ends.u));
  out += R"(,"v":)";
  append_json_string(out, snapshot.name(link.ends.v));
  out += R"(,"w":)";
  append_decimal(out, link.weight);
  out += "}\n";
}

}  // namespace

Reply dump_certificate(ServedGraph& graph) {
  auto snapshot = std::make_shared<Snapshot>();
  graph.bring_up_to_date();
  snapshot->copy(graph.live(), all_vertices(graph.live().graph()), {});
  Answer answer = graph.status().answer;
  answer.bound = 0;
  for (const auto& vertex : snapshot->vertices) answer.bound = std::max(answer.bound, vertex.load);

  const std::size_t count = snapshot->links.size();
  return {.text = ok_line({{"lines", count + 1}}) +
                  certificate_header(answer, graph.name(), *graph.status().settings,
                                     Json::parse(graph.members_json())),
          .more = lines_of(
              snapshot, count, [](std::string& out, const Snapshot& copy, std::size_t index) {
                const Snapshot::Link& link = copy.links[index];
                append_certificate_edge(out, copy.name(link.ends.u), copy.name(link.ends.v),
                                        link.weight, link.to_u);
              })};
}

Reply dump_export(ServedGraph& graph, const Json& request) {
  const Fields fields(request, {"of", "id", "top"});
  const std::string of = fields.has("of") ? fields.text("of") : "graph";
  if (of != "graph" && of != "densest" && of != "cluster" && of != "alert") {
    throw Refusal("bad_field", "of must be graph, densest, cluster or alert");
  }
  const std::uint64_t id =
      fields.count("id", 1, of == "cluster" ? kMostClusters : kMaxCount).value_or(0);
  if ((id != 0) != (of == "cluster" || of == "alert")) {
    throw Refusal("bad_field", "a cluster and an alert need an id, and nothing else takes one");
  }
  const std::uint64_t top = fields.count("top", 1, kMostClusters).value_or(kUsualClusters);

  auto snapshot = std::make_shared<Snapshot>();
  graph.bring_up_to_date();
  LiveGraph& live = graph.live();
  const Clusters clusters = top_clusters(live, of == "cluster" ? std::max(top, id) : top);
  Buffer<std::uint32_t> cluster_of(live.graph().vertex_limit(), 0);
  for (std::uint32_t rank = 0; rank < clusters.sets.size(); ++rank) {
    for (const VertexId member : clusters.sets[rank].members) cluster_of[member] = rank + 1;
  }

  if (of == "alert") {
    copy_alert(*snapshot, graph, id, cluster_of);
  } else if (of == "cluster") {
    if (id > clusters.sets.size()) {
      throw Refusal("not_found", fmt::format("the graph has {} clusters", clusters.sets.size()));
    }
    snapshot->copy(live, clusters.sets[id - 1].members, cluster_of);
  } else {
    snapshot->copy(live,
                   of == "graph" ? all_vertices(live.graph()) : live.engine().densest().members,
                   cluster_of);
  }
  const std::size_t vertices = snapshot->vertices.size();
  const std::size_t edges = snapshot->links.size();
  return {.text = ok_line({{"lines", vertices + edges}, {"vertices", vertices}, {"edges", edges}}),
          .more = lines_of(snapshot, vertices + edges, write_export_line)};
}

Reply dump_database(const std::filesystem::path& path) {
  const auto prepare = [path]() -> Reply::Source {
    auto file = std::make_shared<std::ifstream>();
    try {
      *file = copy_database(path);
    } catch (const StorageError& error) {
      throw Refusal("storage_failed", fmt::format("cannot copy the database: {}", error.what()));
    }
    const std::streamoff bytes = file->seekg(0, std::ios::end).tellg();
    file->seekg(0);
    return [file, header = ok_line({{"bytes", bytes}})](std::string& out) mutable {
      out += std::exchange(header, {});
      const std::size_t start = out.size();
      out.resize(start + kPieceBytes);
      out.resize(start + file->read(&out[start], kPieceBytes).gcount());
      return file->good();
    };
  };
  return {.prepare = prepare};
}

}  // namespace flowless
