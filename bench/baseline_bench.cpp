// baseline_bench flow FILE       solves with Boost.Graph's maximum flow
// baseline_bench upsert FILE DB  upserts the rows into a SQLite table keyed by (u, v)

#include <sqlite3.h>

#include <algorithm>
#include <iostream>

#include "bench/workload.hpp"
#include "tests/support/oracles.hpp"

namespace flowless::bench {
namespace {

void time_flow(const std::vector<Row>& rows) {
  testing::Pairs pairs;
  for (const auto& [u, v, weight] : rows) pairs[std::minmax(u, v)] += weight;
  testing::Optimum optimum;
  const double seconds = seconds_of([&] { optimum = testing::by_maximum_flow(pairs); });
  std::cout << "seconds " << seconds << "\ndensity "
            << static_cast<double>(optimum.weight) / static_cast<double>(optimum.size()) << '\n';
}

void time_upserts(const std::vector<Row>& rows, const std::string& path) {
  constexpr std::size_t kPerCommit = 10'000;
  sqlite3* database = nullptr;
  sqlite3_open(path.c_str(), &database);
  const auto check = [&](int result) {
    if (result != SQLITE_OK && result != SQLITE_DONE)
      throw std::runtime_error(sqlite3_errmsg(database));
  };
  const auto execute = [&](const char* sql) {
    check(sqlite3_exec(database, sql, nullptr, nullptr, nullptr));
  };
  execute(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -1000000;"
      "CREATE TABLE edges (u INTEGER, v INTEGER, w INTEGER, PRIMARY KEY (u, v)) WITHOUT ROWID");
  sqlite3_stmt* upsert = nullptr;
  check(sqlite3_prepare_v2(
      database, "INSERT INTO edges VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET w = excluded.w", -1,
      &upsert, nullptr));
  const double seconds = seconds_of([&] {
    for (std::size_t first = 0; first < rows.size(); first += kPerCommit) {
      execute("BEGIN");
      for (std::size_t i = first; i < std::min(first + kPerCommit, rows.size()); ++i) {
        sqlite3_bind_int64(upsert, 1, std::min(rows[i].u, rows[i].v));
        sqlite3_bind_int64(upsert, 2, std::max(rows[i].u, rows[i].v));
        sqlite3_bind_int64(upsert, 3, rows[i].weight);
        check(sqlite3_step(upsert));
        sqlite3_reset(upsert);
      }
      execute("COMMIT");
    }
  });
  sqlite3_finalize(upsert);
  sqlite3_close(database);
  std::cout << "seconds " << seconds << '\n';
}

}  // namespace
}  // namespace flowless::bench

int main(int argc, char** argv) {
  using namespace flowless::bench;
  return run(argc, argv, [](const Arguments& args, const std::vector<Row>& rows) {
    args[0] == "flow" ? time_flow(rows) : time_upserts(rows, args.at(2));
  });
}
