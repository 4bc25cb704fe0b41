// Carries out what a connection has sent.
#pragma once

#include <filesystem>
#include <vector>

#include "daemon/memory.hpp"
#include "daemon/work/catalog.hpp"

namespace flowless {

// Belongs to the engine's thread.
class Dispatcher {
 public:
  Dispatcher(Workplace place, Catalog& catalog, std::filesystem::path database);

  // Posts the job's response, at once or, for a checkpoint, from release_waiting().
  void handle(Job& job);
  void release_waiting();

 private:
  using Replies = std::vector<Reply>;

  void take_part(Job& job, const Batch::Part& part, std::size_t first, Replies& replies);
  void apply(Job& job, ServedGraph& graph, std::size_t first, std::size_t count, Replies& replies);
  [[nodiscard]] std::optional<Refusal> obstacle(const Session& session, const ServedGraph* graph);
  void refuse(const Refusal& refusal, std::uint64_t line, Replies& replies);

  Reply answer(Session& session, const Request& request);
  Reply read(const Request& request);
  Json change(Session& session, const Request& request);

  Workplace place_;
  Catalog& catalog_;
  std::filesystem::path database_;
  MemoryGuard memory_;
  bool was_out_of_memory_ = false;
  std::vector<Outcome> outcomes_;
  std::vector<Response> awaiting_checkpoint_;
};

}  // namespace flowless
