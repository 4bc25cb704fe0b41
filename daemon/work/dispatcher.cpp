#include "daemon/work/dispatcher.hpp"

#include <algorithm>

#include "daemon/log.hpp"
#include "daemon/work/dumps.hpp"
#include "daemon/work/queries.hpp"
#include "model/fields.hpp"

namespace flowless {
namespace {

Json list_graphs(const Catalog& catalog) {
  Json graphs = Json::array();
  for (const auto& [name, graph] : catalog.graphs()) {
    const GraphStatus& status = graph->status();
    graphs.push_back({{"name", name},
                      {"settings", *status.settings},
                      {"seq", status.progress.tally.accepted},
                      {"vertices", status.vertices},
                      {"edges", status.edges}});
  }
  return {{"graphs", std::move(graphs)}};
}

Json list_producers(const Catalog& catalog) {
  Json producers = Json::array();
  for (const auto& [name, producer] : catalog.producers()) {
    producers.push_back({{"name", name}, {"position", producer.position}});
  }
  return {{"producers", std::move(producers)}};
}

std::string new_graph_name(const Fields& fields) {
  const std::string& name = fields.label("graph");
  if (name == "*") throw Refusal("bad_field", "* stands for every graph; choose another name");
  return name;
}

bool is_removal(const Update& update) {
  return update.op == Op::remove || update.op == Op::remove_vertex;
}

}  // namespace

Dispatcher::Dispatcher(Workplace place, Catalog& catalog, std::filesystem::path database)
    : place_(place),
      catalog_(catalog),
      database_(std::move(database)),
      memory_(place.options.max_memory) {}

void Dispatcher::handle(Job& job) {
  Session& session = *job.session;
  Response response{.connection = session.id, .job_bytes = job.batch.bytes()};
  std::size_t first = 0;
  for (const Batch::Part& part : job.batch.parts) {
    if (!session.is_closed) take_part(job, part, first, response.replies);
    first += part.updates;
  }

  if (const auto& request = job.batch.request; request && !session.is_closed) {
    try {
      response.replies.push_back(answer(session, *request));
      if (request->op() == "checkpoint") return awaiting_checkpoint_.push_back(std::move(response));
    } catch (const Refusal& refusal) {
      refuse(refusal, request->line, response.replies);
    }
  }
  if (job.is_last) {
    // The close is this client's confirmation.
    response.replies.push_back({.ticket = catalog_.demand_commit(),
                                .confirms = session.tally.accepted > 0,
                                .closes = true});
  }
  place_.channels.results.post(std::move(response));
}

void Dispatcher::release_waiting() {
  const auto is_awaited = [](const auto& entry) { return entry.second->checkpoint_awaited(); };
  if (awaiting_checkpoint_.empty()) return;
  if (std::ranges::any_of(catalog_.graphs(), is_awaited) && !place_.board.storage().error) return;
  for (Response& response : std::exchange(awaiting_checkpoint_, {})) {
    response.replies.back().ticket = catalog_.demand_commit();
    place_.channels.results.post(std::move(response));
  }
}

void Dispatcher::take_part(Job& job, const Batch::Part& part, std::size_t first, Replies& replies) {
  Session& session = *job.session;
  if (part.refusal && !part.has_position) return refuse(*part.refusal, part.refused_line, replies);

  const auto found = part.refusal ? catalog_.graphs().end() : catalog_.graphs().find(part.graph);
  ServedGraph* graph = found == catalog_.graphs().end() ? nullptr : found->second.get();
  const bool may_grow =
      !std::ranges::all_of(std::span(job.batch.updates).subspan(first, part.updates), is_removal);
  std::optional<Refusal> refusal = obstacle(session, may_grow ? graph : nullptr);
  const auto lines =
      part.updates == 0
          ? std::span(&part.refused_line, 1)
          : std::span<const std::uint64_t>(job.batch.lines).subspan(first, part.updates);

  if (!session.producer.empty()) {
    if (refusal) {
      // These lines are not at fault. Counting them would make the producer skip them for good.
      refuse(*refusal, lines.front(), replies);
      replies.back().closes = session.is_closed = true;
      return;
    }
    catalog_.advance_producer(session.producer, lines.size());
  }
  if (graph != nullptr && !refusal) return apply(job, *graph, first, part.updates, replies);

  const Refusal cause = part.refusal ? *part.refusal : refusal.value_or(unknown_graph(part.graph));
  for (const std::uint64_t line : lines) refuse(cause, line, replies);
  session.tally.rejected += lines.size();
}

void Dispatcher::apply(Job& job, ServedGraph& graph, std::size_t first, std::size_t count,
                       Replies& replies) {
  const auto updates = std::span(job.batch.updates).subspan(first, count);
  outcomes_.resize(count);
  graph.apply(updates, job.arrival, outcomes_);
  for (std::size_t i = 0; i < count; ++i) {
    job.session->tally.count(outcomes_[i]);
    if (is_refusal(outcomes_[i]))
      refuse(explain(outcomes_[i], updates[i]), job.batch.lines[first + i], replies);
  }
}

// Why updates cannot be taken now, whatever they say. `graph` is the one that they may grow.
std::optional<Refusal> Dispatcher::obstacle(const Session& session, const ServedGraph* graph) {
  if (!session.producer.empty() && !catalog_.owns_producer(session)) {
    return Refusal("superseded", fmt::format("another connection has taken over the producer {}",
                                             excerpt(session.producer)));
  }
  if (const StorageStatus storage = place_.board.storage(); storage.error) return storage.refusal();
  if (graph == nullptr || graph->has_spare_room()) return std::nullopt;
  const bool is_out = memory_.exceeded();
  if (std::exchange(was_out_of_memory_, is_out) != is_out && is_out) {
    log::warn("memory is at its limit; updates that would grow a graph are refused");
  }
  if (!is_out) return std::nullopt;
  return Refusal(
      "limit",
      "the daemon is at its memory limit; remove edges, drop a graph or raise --max-memory");
}

void Dispatcher::refuse(const Refusal& refusal, std::uint64_t line, Replies& replies) {
  place_.board.count_refusal(refusal.code());
  if (replies.empty()) replies.emplace_back();
  replies.back().text += refusal_line(refusal, line);
}

// Every reply waits for the next commit. A confirmation must; and a query must not show an update
// that a crash could still undo.
Reply Dispatcher::answer(Session& session, const Request& request) {
  const bool confirms = role_for(request.op()) > Role::read;
  if (const StorageStatus storage = place_.board.storage(); confirms && storage.error) {
    throw storage.refusal();
  }
  Reply reply = confirms && request.op() != "backup"
                    ? Reply{.text = ok_line(change(session, request))}
                    : read(request);
  reply.ticket = catalog_.demand_commit();
  reply.line = request.line;
  reply.confirms = confirms;
  return reply;
}

Reply Dispatcher::read(const Request& request) {
  const std::string& op = request.op();
  if (op == "query") return {answer_query(catalog_.graph(request.graph()), request.fields)};
  if (op == "export") return dump_export(catalog_.graph(request.graph()), request.fields);
  if (op == "alerts" || op == "alert" || op == "rule_list") {
    ServedGraph& graph = catalog_.graph(request.graph());
    if (graph.monitor().rule_count() > 0) graph.bring_up_to_date();
    return {ok_line(graph.handle_monitoring(request).value_or(Json::object()))};
  }
  Fields::expect_none(request.fields);
  if (op == "certificate") return dump_certificate(catalog_.graph(request.graph()));
  if (op == "backup") return dump_database(database_);
  return {ok_line(op == "graph_list" ? list_graphs(catalog_) : list_producers(catalog_))};
}

Json Dispatcher::change(Session& session, const Request& request) {
  const std::string& op = request.op();
  if (op == "hello") {
    const std::string name = Fields(request.fields, {"producer"}).label("producer");
    const std::uint64_t position = catalog_.claim_producer(name, session.id);
    session.producer = name;
    return {{"position", position}};
  }
  if (op == "producer_forget") {
    catalog_.forget_producer(Fields(request.fields, {"producer"}).label("producer"));
    return Json::object();
  }
  if (op == "graph_create") {
    const Fields fields(request.fields, {"settings"});
    catalog_.create_graph(new_graph_name(fields), fields.has("settings")
                                                      ? Settings::from_json(fields.get("settings"))
                                                      : Settings{});
    return Json::object();
  }
  if (op != "sync" && op != "graph_drop" && op != "checkpoint" && op != "alert_test") {
    return catalog_.graph(request.graph()).handle_monitoring(request).value_or(Json::object());
  }

  Fields::expect_none(request.fields);
  if (op == "sync") {
    const auto [accepted, skipped, rejected] = session.tally;
    return {{"accepted", accepted}, {"skipped", skipped}, {"rejected", rejected}};
  }
  if (op == "alert_test") {
    catalog_.send_out(test_alert(catalog_.graph(request.graph()).name()));
    Json names = Json::array();
    for (const Destination& destination : place_.options.destinations)
      names.push_back(destination.name);
    return {{"destinations", std::move(names)}};
  }
  if (op == "graph_drop") {
    // Never `default` by omission.
    catalog_.drop_graph(Fields(request.fields, {}).text("graph"));
    return Json::object();
  }
  for (const auto& [name, graph] : catalog_.graphs()) {
    graph->bring_up_to_date();
    graph->demand_checkpoint();
  }
  return Json::object();
}

}  // namespace flowless
