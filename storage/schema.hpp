// The tables and views, and the steps from each version of them to the next.
#pragma once

#include <cstdint>

#include "storage/sqlite.hpp"

namespace flowless {

inline constexpr std::uint32_t kApplicationId = 0x464c4f57;  // "FLOW"

// Creates the schema in an empty database, or brings an older one up to date, in one transaction.
// Throws StorageError, having written nothing, for a database of a newer release.
void migrate(Database& database);

// The key of a graph's vertex or edge. One integer is SQLite's fastest key.
[[nodiscard]] constexpr std::int64_t row_key(std::int64_t graph, std::uint32_t id) {
  return graph << 32 | id;
}

}  // namespace flowless
