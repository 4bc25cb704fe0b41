// A queue from any threads to one.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

namespace flowless {

using Clock = std::chrono::steady_clock;
inline constexpr Clock::time_point kNever = Clock::time_point::max();

// Senders bound what they have in it; it has no limit of its own.
template <class Item>
class Mailbox {
 public:
  void post(Item item) {
    const std::lock_guard lock(mutex_);
    items_.push_back(std::move(item));
    ring();
  }

  // Wakes the receiver with nothing, to make it look at some other state.
  void poke() {
    const std::lock_guard lock(mutex_);
    ring();
  }

  // Everything, in order, once there is a post or a poke, or at the deadline.
  std::vector<Item> take(Clock::time_point deadline = {}) {
    std::unique_lock lock(mutex_);
    if (deadline == kNever) {
      bell_.wait(lock, [this] { return rung_; });
    } else if (!rung_ && deadline > Clock::now()) {
      bell_.wait_until(lock, deadline, [this] { return rung_; });
    }
    rung_ = false;
    return std::exchange(items_, {});
  }

  // For a receiver that sleeps elsewhere. Once replaced, the old function is never called again.
  void set_doorbell(std::function<void()> doorbell) {
    const std::lock_guard lock(mutex_);
    doorbell_ = std::move(doorbell);
  }

 private:
  void ring() {
    rung_ = true;
    doorbell_ ? doorbell_() : bell_.notify_one();
  }

  std::mutex mutex_;
  std::condition_variable bell_;
  std::function<void()> doorbell_;
  std::vector<Item> items_;
  bool rung_ = false;
};

}  // namespace flowless
