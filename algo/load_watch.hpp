// Finds the heavily loaded vertices without a scan of all of them.
#pragma once

#include <vector>

#include "algo/density.hpp"
#include "algo/marks.hpp"

namespace flowless {

// Remembers who is above the level last asked for, and who is above a floor somewhat below it.
// Only a level under that floor costs a full scan.
class LoadWatch {
 public:
  // Must hear of every load that rises.
  void note(VertexId vertex, Amount load) {
    if (load <= near_.level) return;
    near_.add(vertex);
    if (load > above_.level) above_.add(vertex);
  }

  // Every vertex below `limit` whose load exceeds the level.
  template <class LoadOf>
  std::vector<VertexId> above(Amount level, VertexId limit, LoadOf load_of) {
    const Amount floor = level - level / 8;
    if (level < near_.level) {
      near_.level = floor;
      for (VertexId vertex = 0; vertex < limit; ++vertex) {
        if (load_of(vertex) > floor) near_.add(vertex);
      }
    }
    if (level < above_.level) {
      near_.keep_above(std::max(near_.level, floor), load_of);
      for (const VertexId vertex : near_.vertices) {
        if (load_of(vertex) > level) above_.add(vertex);
      }
    }
    above_.keep_above(level, load_of);
    return above_.vertices;
  }

 private:
  // Holds every vertex with a load over the level, and perhaps some that had one.
  struct Tier {
    Amount level = kMaxTotalWeight + 1;
    std::vector<VertexId> vertices;
    Marks marks;

    void add(VertexId vertex) {
      if (marks.add(vertex)) vertices.push_back(vertex);
    }

    template <class LoadOf>
    void keep_above(Amount new_level, LoadOf load_of) {
      level = new_level;
      std::erase_if(vertices, [&](VertexId vertex) {
        if (load_of(vertex) > level) return false;
        marks.unmark(vertex);
        return true;
      });
    }
  };

  Tier near_;
  Tier above_;
};

}  // namespace flowless
