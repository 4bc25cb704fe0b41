// Runs the reader on bytes in memory, and writes down all that it says.
#pragma once

#include <fmt/format.h>

#include <vector>

#include "formats/reader.hpp"

namespace flowless::formats {

// A pipe that gives a few bytes at a time. If it is slow, the reader must guess from one line.
class TrickleSource : public ByteSource {
 public:
  TrickleSource(std::string_view bytes, std::size_t step, bool is_slow = false)
      : source_(bytes), step_(step), is_slow_(is_slow) {}

  std::size_t read(std::span<char> into) override {
    return source_.read(into.first(std::min(step_, into.size())));
  }
  bool ready(std::chrono::milliseconds /*patience*/) override { return !is_slow_; }

 private:
  MemorySource source_;
  std::size_t step_;
  bool is_slow_;
};

struct Transcript : ReadListener {
  std::string edges;  // "a|b|2.5 b|c|1@60 ", with the time after the @.
  std::vector<std::uint64_t> lines;
  std::vector<std::uint64_t> refused;
  std::size_t skipped = 0;
  std::string said;   // Notes and the causes of refusals.
  std::string error;  // What stopped the reader, after its line.

  Transcript(std::unique_ptr<ByteSource> source, const ReadOptions& options,
             const Settings& settings) {
    try {
      read_updates(std::move(source), options, settings, *this);
    } catch (const InputError& stop) {
      error = fmt::format("{}: {}", stop.line(), stop.what());
    }
  }

  void on_batch(const UpdateBatch& batch) final {
    constexpr std::array<const char*, 4> kOps{"", "set:", "remove:", "remove_vertex:"};
    for (const Update& update : batch.updates) {
      if (!batch.graph.empty()) edges += fmt::format("{}/", batch.graph);
      edges += fmt::format("{}{}|{}|{}", kOps[static_cast<std::size_t>(update.op)], update.u,
                           update.v, to_decimal(update.weight));
      if (update.time) append_seconds(edges += '@', *update.time);
      edges += ' ';
    }
    lines.insert(lines.end(), batch.lines.begin(), batch.lines.end());
  }
  void on_refusal(std::uint64_t line, const Refusal& refusal) final {
    refused.push_back(line);
    on_note(refusal.what());
  }
  void on_skip(std::string_view /*reason*/) final { ++skipped; }
  void on_note(const std::string& note) final { said += note + '\n'; }
};

}  // namespace flowless::formats
