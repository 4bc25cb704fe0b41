// Which pairs were linked before the present window.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "algo/keyed_hash.hpp"
#include "model/live_graph.hpp"
#include "monitor/records.hpp"

namespace flowless {

// Colleagues write to each other week after week, and the members of a new ring were strangers.
//
// Pairs are kept as hashes of their names, in two generations. A pair that is seen again moves to
// the young one, and when that is full the old one is dropped. That bounds memory and disk.
class LinkMemory {
 public:
  using Fingerprint = std::uint64_t;

  explicit LinkMemory(const std::vector<MonitorRecord>& stored);

  // Of a name. The same in every run.
  [[nodiscard]] static Fingerprint fingerprint(std::string_view name);

  // Whether the pair had an addition that has since left the window.
  [[nodiscard]] bool is_familiar(Fingerprint u, Fingerprint v, Time now) const;

  // Notes the window's pairs, so one call a window sees them all. A pair that came under suspicion
  // while it was new stays new, so that a ring which comes back is caught again.
  void learn(LiveGraph& graph, const std::function<std::optional<Time>(Ends)>& suspect_since);
  void clear();

  void take_changes(MonitorChanges& changes);

 private:
  // By pair: the time from which it is familiar.
  using Pairs = std::unordered_map<Fingerprint, Time, KeyedHash>;
  // One call's changes, which make one record.
  struct Lesson {
    bool starts_generation = false;
    std::vector<std::pair<Fingerprint, Time>> pairs;
  };

  [[nodiscard]] Time familiar_from(Fingerprint pair) const;
  void drop_lessons_before(std::uint64_t number);

  Pairs young_;
  Pairs old_;
  // Lessons are numbered. Those from first_ on are stored, and those from young_first_ are young.
  std::uint64_t first_ = 0;
  std::uint64_t young_first_ = 0;
  std::uint64_t next_ = 0;
  std::map<std::uint64_t, std::optional<Lesson>> unsaved_;
};

}  // namespace flowless
