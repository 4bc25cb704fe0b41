#include "cli/monitoring/replay.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace flowless::cli {

static_assert(kMaxNameBytes <= std::numeric_limits<std::uint16_t>::max());

void Replay::add(std::span<const Update> updates, std::span<const std::uint64_t> lines) {
  for (std::size_t i = 0; i < updates.size(); ++i) {
    const Update& update = updates[i];
    auto* names = static_cast<char*>(names_.allocate(update.u.size() + update.v.size(), 1));
    std::ranges::copy(update.v, std::ranges::copy(update.u, names).out);
    const Time before = rows_.empty() ? std::numeric_limits<Time>::min() : rows_.back().place;
    rows_.push_back({update.weight, names, update.time.value_or(before), lines[i],
                     static_cast<std::uint16_t>(update.u.size()),
                     static_cast<std::uint16_t>(update.v.size()), update.op,
                     update.time.has_value()});
    is_in_order_ = is_in_order_ && before <= rows_.back().place;
  }
}

void Replay::run(LiveGraph& graph, const Untaken& untaken) {
  if (!is_in_order_) std::ranges::stable_sort(rows_, {}, &Row::place);
  const Time wall = wall_clock();
  std::array<Update, 256> updates;
  std::array<Outcome, updates.size()> outcomes{};
  for (std::size_t first = 0; first < rows_.size(); first += updates.size()) {
    const std::size_t count = std::min(updates.size(), rows_.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      const Row& row = rows_[first + i];
      updates[i] = {row.weight,
                    {row.names, row.u_size},
                    {row.names + row.u_size, row.v_size},
                    row.has_time ? std::optional(row.place) : std::nullopt,
                    row.op};
    }
    graph.apply(std::span(updates).first(count), wall, outcomes);
    for (std::size_t i = 0; i < count; ++i) {
      if (outcomes[i] != Outcome::accepted) untaken(outcomes[i], updates[i], rows_[first + i].line);
    }
  }
}

}  // namespace flowless::cli
