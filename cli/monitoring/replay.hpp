// A file's updates, held in memory so that they can be applied in the order of their times.
#pragma once

#include <cstdint>
#include <functional>
#include <memory_resource>
#include <span>
#include <vector>

#include "model/live_graph.hpp"

namespace flowless::cli {

class Replay {
 public:
  using Untaken = std::function<void(Outcome, const Update&, std::uint64_t line)>;

  // Copies the names.
  void add(std::span<const Update> updates, std::span<const std::uint64_t> lines);

  [[nodiscard]] bool is_in_order() const { return is_in_order_; }

  // Equal times keep the order of the file, and an update with no time follows the one before it.
  void run(LiveGraph& graph, const Untaken& untaken);

 private:
  struct Row {
    Amount weight;
    const char* names;  // u, and then v.
    Time place;         // Its time, or that of the last update that had one.
    std::uint64_t line;
    std::uint16_t u_size;
    std::uint16_t v_size;
    Op op;
    bool has_time;
  };

  std::pmr::monotonic_buffer_resource names_;
  std::vector<Row> rows_;
  bool is_in_order_ = true;
};

}  // namespace flowless::cli
