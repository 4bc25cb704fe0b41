// The replies of many lines. Each works from a copy, which the event loop writes out as fast as the
// client reads, while the graph moves on. All of these throw Refusal.
#pragma once

#include <filesystem>

#include "daemon/work/served_graph.hpp"

namespace flowless {

[[nodiscard]] Reply dump_certificate(ServedGraph& graph);
[[nodiscard]] Reply dump_export(ServedGraph& graph, const Json& request);
[[nodiscard]] Reply dump_database(const std::filesystem::path& path);

}  // namespace flowless
