// What the reader's tests assert with.
#pragma once

#include <catch2/catch.hpp>

#include "tests/formats/transcript.hpp"

namespace flowless::formats {

using Catch::Contains;
using Lines = std::vector<std::uint64_t>;

// Reads the bytes as a file, and checks that a pipe giving one at a time means the same.
inline Transcript read(std::string_view bytes, const ReadOptions& options = {},
                       const Settings& settings = {}) {
  Transcript file(std::make_unique<MemorySource>(bytes), options, settings);
  const Transcript pipe(std::make_unique<TrickleSource>(bytes, bytes.size() < 2000 ? 1 : 997),
                        options, settings);
  CHECK(pipe.error == file.error);
  if (file.error.empty()) {
    CHECK(pipe.edges == file.edges);
    CHECK(pipe.lines == file.lines);
    CHECK(pipe.refused == file.refused);
  }
  return file;
}

// The edges of a file that must read with no complaint.
inline std::string edges(std::string_view bytes, const ReadOptions& options = {},
                         const Settings& settings = {}) {
  const Transcript transcript = read(bytes, options, settings);
  INFO(bytes.substr(0, 300) << "\n" << transcript.said);
  CHECK(transcript.error.empty());
  CHECK(transcript.refused.empty());
  return transcript.error.empty() ? transcript.edges : transcript.error;
}

inline ReadOptions columns(std::string_view spec) {
  return {.columns = Columns::parse(spec)};
}

}  // namespace flowless::formats
