// Reads pairs of numbers from standard input, and prints the densest set of the graph they make.

#include <flowless/flowless.hpp>
#include <iostream>

int main() {
  flowless::DensestSubgraph graph;
  for (std::uint64_t u = 0, v = 0; std::cin >> u >> v;) graph.add(u, v);
  if (!std::cin.eof()) {
    std::cerr << "expected pairs of whole numbers\n";
    return 1;
  }

  const auto result = graph.densest();
  std::cout << "density " << result.density << (result.optimal ? ", optimal:" : ":");
  for (const auto member : result.members) std::cout << ' ' << member;
  std::cout << '\n';
}
