#include "formats/batcher.hpp"

#include <sodium.h>

#include <utility>

namespace flowless::formats {

RecentEvents::RecentEvents() {
  static_assert(sizeof key_ == crypto_shorthash_KEYBYTES);
  randombytes_buf(key_.data(), key_.size());
}

std::uint64_t& RecentEvents::slot(Table& table, std::uint64_t fingerprint) {
  const std::size_t mask = table.size() - 1;
  std::size_t at = fingerprint & mask;
  while (table[at] != 0 && table[at] != fingerprint) at = (at + 1) & mask;
  return table[at];
}

bool RecentEvents::repeats(std::string_view identity) {
  constexpr std::size_t kMostSlots = 1 << 22;
  std::uint64_t fingerprint = 0;
  crypto_shorthash(reinterpret_cast<unsigned char*>(&fingerprint),
                   reinterpret_cast<const unsigned char*>(identity.data()), identity.size(),
                   key_.data());
  fingerprint = std::max<std::uint64_t>(fingerprint, 1);
  if (slot(older_, fingerprint) != 0) return true;
  if (std::exchange(slot(newer_, fingerprint), fingerprint) != 0) return true;
  if (2 * ++count_ < newer_.size()) return false;
  if (newer_.size() == kMostSlots) {
    older_.swap(newer_);
    newer_.assign(kMostSlots, 0);
    count_ = 0;
  } else {
    for (const std::uint64_t known : std::exchange(newer_, Table(2 * newer_.size()))) {
      if (known != 0) slot(newer_, known) = known;
    }
  }
  return false;
}

Batcher::Batcher(const Settings& settings, ReadListener& listener)
    : listener_(listener),
      watches_directions_(!settings.simple && !settings.bipartite && settings.co_action == 0) {}

std::string_view Batcher::keep(std::string_view text) {
  auto* copy = static_cast<char*>(kept_.allocate(text.size() + sizeof(std::uint64_t), 1));
  return {copy, text.copy(copy, text.size())};
}

void Batcher::set_graph(std::string_view graph) {
  if (graph == graph_) return;
  deliver();
  graph_ = graph;
}

void Batcher::refuse(std::uint64_t line, const Refusal& refusal) {
  deliver();
  listener_.on_refusal(line, refusal);
}

void Batcher::note(const std::string& text) {
  if (notes_.insert(text).second) listener_.on_note(text);
}

void Batcher::deliver() {
  const std::size_t size = std::exchange(size_, 0);
  if (size > 0) listener_.on_batch({{updates_.data(), size}, {lines_.data(), size}, graph_});
}

void Batcher::flush() {
  deliver();
  kept_.release();
}

void Batcher::finish() {
  flush();
  if (watches_directions_ && saw_pair_ && imbalance_ == 0) {
    note(
        "every edge is listed in both directions, so each pair counts twice; a graph made with "
        "--simple counts it once");
  }
}

}  // namespace flowless::formats
