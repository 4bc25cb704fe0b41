// What the benchmark's programs share: their command line, their input and their clock.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace flowless::bench {

struct Row {
  std::uint32_t u;
  std::uint32_t v;
  std::int64_t weight;
};

// Lines of `u v`, with or without a whole weight.
inline std::vector<Row> read_rows(const std::string& path) {
  std::ifstream file(path);
  std::vector<Row> rows;
  for (std::string line; std::getline(file, line);) {
    char* next = line.data();
    const auto number = [&] { return std::strtol(next, &next, 10); };
    rows.push_back({static_cast<std::uint32_t>(number()), static_cast<std::uint32_t>(number()),
                    std::max(number(), 1L)});
  }
  if (rows.empty()) throw std::runtime_error("cannot read " + path);
  return rows;
}

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

using Arguments = std::vector<std::string>;

// For `PROGRAM MODE FILE ...`: calls measure(arguments, the file's rows). Returns the exit status.
template <class Measure>
int run(int argc, char** argv, Measure measure) try {
  const Arguments args(argv + 1, argv + argc);
  std::cout.precision(12);
  measure(args, read_rows(args.at(1)));
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

}  // namespace flowless::bench
