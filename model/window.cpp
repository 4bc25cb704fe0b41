#include "model/window.hpp"

#include <algorithm>

namespace flowless {
namespace {

constexpr std::size_t kSpareAdditions = 64;
constexpr auto kLater = [](const auto& a, const auto& b) { return a.time > b.time; };

}  // namespace

Amount Window::sum(Ends ends) const {
  const auto pair = pairs_.find(pair_key(ends.u, ends.v));
  return pair == pairs_.end() ? 0 : pair->second.sum;
}

bool Window::has_room(Ends ends, Amount amount) const {
  const Amount total = magnitudes_ + magnitude(amount);
  if (total <= kMaxWeight) return true;
  const auto pair = pairs_.find(pair_key(ends.u, ends.v));
  const Amount held = pair == pairs_.end() ? 0 : pair->second.magnitudes;
  return total <= kMaxTotalWeight && held + magnitude(amount) <= kMaxWeight;
}

Window::Change Window::add(Time time, Ends ends, Amount amount) {
  const auto pair =
      pairs_.try_emplace(pair_key(ends.u, ends.v), Pair{.ends = ends, .epoch = ++epochs_}).first;
  const Addition addition{amount, time, ends, pair->second.epoch};
  if (in_order_.empty() || in_order_.back().time <= time) {
    in_order_.push_back(addition);
  } else {
    late_.push_back(addition);
    std::ranges::push_heap(late_, kLater);
  }
  return count(pair, amount, 1);
}

bool Window::cancel(Ends ends) {
  const auto pair = pairs_.find(pair_key(ends.u, ends.v));
  if (pair == pairs_.end()) return false;
  magnitudes_ -= pair->second.magnitudes;
  size_ -= pair->second.additions;
  set_idle(ends, false);
  pairs_.erase(pair);
  // While the clock stands still nothing expires, and repeated sets would pile up.
  if (in_order_.size() + late_.size() > 2 * size_ + kSpareAdditions) {
    const auto is_stale = [this](const Addition& addition) { return !is_current(addition); };
    std::erase_if(in_order_, is_stale);
    std::erase_if(late_, is_stale);
    std::ranges::make_heap(late_, kLater);
  }
  return true;
}

std::optional<Window::Change> Window::expire_one(Time horizon) {
  while (oldest().value_or(horizon + 1) <= horizon) {
    const bool late = oldest_is_late();
    const Addition addition = late ? late_.front() : in_order_.front();
    if (late) {
      std::ranges::pop_heap(late_, kLater);
      late_.pop_back();
    } else {
      in_order_.pop_front();
    }
    const auto pair = pairs_.find(pair_key(addition.ends.u, addition.ends.v));
    if (pair != pairs_.end() && pair->second.epoch == addition.epoch) {
      return count(pair, addition.amount, -1);
    }
  }
  return std::nullopt;
}

std::optional<Time> Window::oldest() const {
  if (oldest_is_late()) return late_.front().time;
  if (in_order_.empty()) return std::nullopt;
  return in_order_.front().time;
}

std::vector<VertexId> Window::idle_partners(VertexId vertex) const {
  std::vector<VertexId> partners;
  for (auto it = idle_.lower_bound({vertex, 0}); it != idle_.end() && it->first == vertex; ++it) {
    partners.push_back(it->second);
  }
  return partners;
}

bool Window::is_current(const Addition& addition) const {
  const auto pair = pairs_.find(pair_key(addition.ends.u, addition.ends.v));
  return pair != pairs_.end() && pair->second.epoch == addition.epoch;
}

bool Window::oldest_is_late() const {
  return !late_.empty() && (in_order_.empty() || late_.front().time < in_order_.front().time);
}

Window::Change Window::count(Pairs::iterator pair, Amount amount, int sign) {
  Pair& held = pair->second;
  const bool is_new = held.additions == 0;
  held.sum += sign * amount;
  held.magnitudes += sign * magnitude(amount);
  held.additions += sign;
  magnitudes_ += sign * magnitude(amount);
  size_ += sign;

  const bool is_gone = held.additions == 0;
  const Change change{held.ends, held.sum, (is_new ? 1 : 0) - (is_gone ? 1 : 0)};
  set_idle(held.ends, held.sum <= 0 && !is_gone);
  if (is_gone) pairs_.erase(pair);
  return change;
}

void Window::set_idle(Ends ends, bool idle) {
  if (idle) {
    idle_.insert({{ends.u, ends.v}, {ends.v, ends.u}});
  } else if (!idle_.empty()) {
    idle_.erase({ends.u, ends.v});
    idle_.erase({ends.v, ends.u});
  }
}

}  // namespace flowless
