#include "algo/solve.hpp"

#include "tests/support/checks.hpp"

namespace flowless::testing {
namespace {

Solution checked_solve(const EdgeList& list, SolveOptions options = {}) {
  options.wants_shares = true;
  Solution solution = solve(list, options);
  check_set(solution.densest, list);
  check_division(list, {solution.to_u.data(), solution.to_u.size()}, solution.upper_bound);
  return solution;
}

// The static solver and the engine both prove this density.
void check_both(const EdgeList& list, Density optimum) {
  const Solution solution = checked_solve(list);
  CHECK(solution.optimal);
  CHECK(equal(solution.densest.density(), optimum));
  Engine engine;
  load(engine, list);
  engine.refresh();
  check_certificate(engine);
  CHECK(engine.optimal());
  CHECK(equal(engine.densest().density(), optimum));
}

EdgeList biclique_beside_cliques(VertexId few, VertexId many, VertexId cliques, VertexId size) {
  EdgeList list;
  for (VertexId u = 0; u < few; ++u) {
    for (VertexId v = few; v < few + many; ++v) list.add({u, v}, kOne);
  }
  for (VertexId first = few + many; first < few + many + cliques * size; first += size) {
    for (VertexId u = first; u < first + size; ++u) {
      for (VertexId v = first; v < u; ++v) list.add({u, v}, kOne);
    }
  }
  return list;
}

}  // namespace

TEST_CASE("every method brackets the optimum, and the exact ones prove it") {
  const auto seed = GENERATE(range(0U, 36U));
  Dice dice(seed);
  const std::uint32_t vertices = std::array{5U, 80U, 1500U}[seed % 3];
  const Pairs pairs = random_pairs(dice, vertices, vertices * (1 + dice.below(6)),
                                   std::array{1U, 4U, 100'000U}[seed / 3 % 3]);
  const Amount unit = seed % 2 == 0 ? kOne : kOne / 100;
  const EdgeList list = to_list(pairs, unit);
  const Density optimum = density_of(by_maximum_flow(pairs), unit);
  CAPTURE(seed);

  for (const Method method : {Method::exact, Method::flow}) {
    const Solution solution = checked_solve(list, {.method = method});
    REQUIRE(solution.optimal);
    REQUIRE(equal(solution.densest.density(), optimum));
  }
  for (const Method method : {Method::greedy, Method::greedy_plus_plus, Method::mwu}) {
    const Solution solution = checked_solve(list, {.method = method, .passes = 30});
    REQUIRE(solution.upper_bound >= optimum.ceil());
    REQUIRE((!solution.optimal || equal(solution.densest.density(), optimum)));
    if (method != Method::mwu) REQUIRE(2 * solution.densest.density().ceil() >= optimum.floor());
    if (method == Method::greedy_plus_plus) {
      REQUIRE(solution.densest.density().value() >= 0.95 * optimum.value());
      REQUIRE(to_double(solution.upper_bound) <= 1.15 * optimum.value());
    }
  }
}

TEST_CASE("passes stop at epsilon") {
  Dice dice(2);
  const EdgeList list = to_list(random_pairs(dice, 200, 2000, 1));
  for (const Method method : {Method::greedy_plus_plus, Method::mwu}) {
    const Solution solution =
        checked_solve(list, {.method = method, .passes = 100'000, .epsilon = 0.05});
    CHECK(solution.passes < 100'000);
    CHECK(solution.densest.density().value() >= 0.95 * to_double(solution.upper_bound));
  }
}

TEST_CASE("an empty graph is optimal by every method") {
  for (const Method method : {Method::exact, Method::greedy, Method::mwu, Method::flow}) {
    const Solution solution = checked_solve({}, {.method = method});
    CHECK(solution.optimal);
    CHECK(solution.densest.members.empty());
  }
}

TEST_CASE("one pass gets half of K(d,D) beside (d+2)-cliques, and two get nearly all") {
  const EdgeList list = biclique_beside_cliques(20, 1000, 600, 22);
  const Density optimum{20'000 * kOne, 1020};
  const auto ratio = [&](std::uint32_t passes) {
    const SolveOptions options{.method = Method::greedy_plus_plus, .passes = passes};
    return checked_solve(list, options).densest.density().value() / optimum.value();
  };
  CHECK(ratio(1) < 0.6);
  CHECK(ratio(2) > 0.95);
  check_both(list, optimum);
}

TEST_CASE("K(30,2000) just beats twenty 60-cliques") {
  check_both(biclique_beside_cliques(30, 2000, 20, 60), {60'000 * kOne, 2030});
}

TEST_CASE("a path and a star of a million vertices") {
  constexpr VertexId kVertices = 1'000'000;
  const bool is_path = GENERATE(true, false);
  EdgeList list;
  for (VertexId v = 1; v < kVertices; ++v) list.add({is_path ? v - 1 : 0, v}, kOne);
  check_both(list, {(kVertices - 1) * kOne, kVertices});
}

TEST_CASE("a deep tree and a ladder, whose excess has far to go") {
  constexpr VertexId kVertices = 60'000;
  Dice dice(1);
  EdgeList tree;
  EdgeList ladder;
  for (VertexId v = 1; v < kVertices; ++v) {
    tree.add({v - 1 - dice.below(std::min(v, 3U)), v}, kOne);
    if (v % 2 == 1) ladder.add({v - 1, v}, kOne);
    if (v >= 2) ladder.add({v - 2, v}, kOne);
  }
  check_both(tree, {tree.size() * kOne, kVertices});
  check_both(ladder, {ladder.size() * kOne, kVertices});
}

TEST_CASE("signed graphs get a valid bracket") {
  const auto seed = GENERATE(range(0U, 50U));
  Dice dice(seed);
  Pairs pairs = random_pairs(dice, 11, 40, 5);
  for (auto& [ends, weight] : pairs) weight *= dice.below(3) == 0 ? -1 : 1;
  const Density optimum = density_of(by_brute_force(pairs));
  const Solution solution = checked_solve(to_list(pairs));
  CHECK(solution.upper_bound >= optimum.ceil());
  CHECK(solution.densest.density().value() >= 0.8 * optimum.value());
  CHECK(solution.optimal == (solution.densest.density().ceil() == solution.upper_bound));
}

}  // namespace flowless::testing
