// power_law EDGES rows|json  writes a random graph whose degrees follow a power law with exponent
// 2.5 (the model of Chung and Lu), with ten edges for each vertex. Some pairs repeat. The JSON
// lines set the weight 1, since summed repeats would make a few hubs the answer and solving
// trivial.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string_view>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::uint64_t edges = std::strtoull(argv[1], nullptr, 10);
  const bool is_json = std::string_view(argv[2]) == "json";
  const std::uint64_t vertices = edges / 10 + 2;
  std::mt19937_64 random(edges);
  const auto draw = [&] {
    const double uniform = static_cast<double>(random() >> 11) * 0x1p-53;
    const auto rank =
        static_cast<std::uint64_t>(uniform * uniform * uniform * static_cast<double>(vertices));
    // A prime scatters the ranks, so that a vertex's name says nothing of its degree.
    return static_cast<unsigned>(rank * 2'147'483'647 % vertices);
  };
  for (std::uint64_t written = 0; written < edges;) {
    const unsigned u = draw();
    const unsigned v = draw();
    if (u == v) continue;
    std::printf(is_json ? "{\"op\":\"set\",\"u\":%u,\"v\":%u,\"w\":1}\n" : "%u %u 1\n", u, v);
    ++written;
  }
  return 0;
}
