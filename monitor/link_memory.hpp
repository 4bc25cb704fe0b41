// Which pairs were linked before the present window.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string_view>

#include <vector>

#include "algo/id_index.hpp"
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
  using Entry = std::pair<Fingerprint, Time>;  // A pair, and the time from which it is familiar.

  class Generation {
   public:
    [[nodiscard]] std::size_t size() const { return entries_.size(); }
    [[nodiscard]] const Entry* find(Fingerprint pair) const;
    // False if it was there already, with this time.
    bool put(Entry entry);

   private:
    [[nodiscard]] std::uint32_t place(Fingerprint pair) const;

    std::vector<Entry> entries_;
    IdIndex index_;
    KeyedHash hash_;
  };

  // One call's changes, which make one record.
  struct Lesson {
    bool starts_generation = false;
    std::vector<Entry> pairs;
  };

  [[nodiscard]] Time familiar_from(Fingerprint pair) const;
  void drop_lessons_before(std::uint64_t number);

  Generation young_;
  Generation old_;
  // Lessons are numbered. Those from first_ on are stored, and those from young_first_ are young.
  std::uint64_t first_ = 0;
  std::uint64_t young_first_ = 0;
  std::uint64_t next_ = 0;
  std::map<std::uint64_t, std::optional<Lesson>> unsaved_;
};

}  // namespace flowless
