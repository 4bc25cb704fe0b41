// What the automatic rule takes for a ring, and what it lets pass.

#include "tests/monitor/watched_graph.hpp"

namespace flowless::testing {
namespace {

struct AutomaticRule : WatchedGraph {
  explicit AutomaticRule(const Settings& settings = {.simple = true, .window = kHour})
      : WatchedGraph(settings) {
    ask("rule_add", {{"name", "rings"}});
  }

  // Fans of twelve stars, most of whose audience follows just one of them. Its density is 8.
  void organic_core(const std::string& prefix) {
    for (const std::string& star : accounts("star", 12)) {
      for (const std::string& fan : accounts(prefix, 24)) change(fan, star);
      for (const std::string& passer_by : accounts(prefix + star, 60)) change(passer_by, star);
    }
  }

  // A team in which everyone has written to everyone, a few at a time.
  void small_talk(const Accounts& team) {
    for (std::size_t i = 0; i < team.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) change(team[i], team[j]);
      wait(kHour);
    }
  }
};

}  // namespace

TEST_CASE("a ring is caught behind a denser organic core that it links to") {
  AutomaticRule graph({.simple = true, .discount = GENERATE(false, true), .window = kHour});
  graph.organic_core("fan");
  const Accounts ring = accounts("ring", 12);
  graph.clique(ring);
  for (const std::string& member : ring) {
    for (const char* star : {"star0", "star1", "star2"}) graph.change(member, star);
  }
  graph.wait(2 * kHour);
  REQUIRE(graph.alerts().size() == 1);
  CHECK(has_members(graph.alerts()[0], ring));
}

TEST_CASE("a team that flares up is no ring, but strangers from different teams are") {
  AutomaticRule graph;
  graph.small_talk(accounts("team", 12));
  graph.restart();
  graph.clique(accounts("team", 12));
  graph.wait(2 * kHour);
  CHECK(graph.alerts().empty());

  Accounts strangers = accounts("other", 9);
  strangers.emplace_back("team0");
  graph.clique(accounts("team", 12));
  graph.clique(strangers);
  graph.wait(2 * kHour);
  REQUIRE(graph.alerts().size() == 1);
  CHECK(has_members(graph.alerts()[0], strangers));
}

TEST_CASE("under summed weights, chatty pairs are no ring and hide none") {
  AutomaticRule graph({.window = kHour});
  for (int i = 0; i < 10; ++i) graph.clique(accounts("chain", 2, i), 40 * kOne);
  for (int i = 0; i < 100; ++i) graph.clique(accounts("pair", 2, 2 * i), (20 + i) * kOne);
  graph.clique(accounts("ring", 9));
  graph.wait(2 * kHour);
  REQUIRE(graph.alerts().size() == 1);
  CHECK(has_members(graph.alerts()[0], accounts("ring", 9)));
}

TEST_CASE("two rings that share a member are two alerts") {
  AutomaticRule graph;
  graph.clique(accounts("a", 12));
  graph.clique(accounts("a", 12, 11));
  graph.wait(2 * kHour);
  REQUIRE(graph.alerts().size() == 2);
  for (const Json& alert : graph.alerts()) CHECK(alert["size"] >= 11);
}

TEST_CASE("a ring that comes back is caught again, and one that stays is one alert") {
  AutomaticRule graph;
  for (int flare = 0; flare < 3; ++flare) {
    graph.clique(accounts("a", 10));
    graph.wait(5 * kHour);
  }
  CHECK(graph.alerts().size() == 3);

  for (int half_hour = 0; half_hour < 60; ++half_hour) {
    graph.clique(accounts("b", 20));
    graph.wait(kHour / 2);
  }
  CHECK(graph.alerts().size() == 4);
  graph.clique(accounts("c", 9));
  graph.wait(kHour / 4);
  CHECK(graph.monitor().firing_count() == 2);
}

TEST_CASE("the threshold rises in a stream where new cliques are usual") {
  AutomaticRule graph;
  const auto conference = [&](int first_day, int days) {
    for (int day = first_day; day < first_day + days; ++day) {
      graph.clique(accounts("author", 9, 9 * day));
      graph.wait(kHour);
    }
    return graph.alerts().size();
  };
  const std::size_t while_learning = conference(0, 6);
  graph.restart();
  CHECK(conference(6, 20) == while_learning);
  CHECK(graph.ask("rule_list")["rules"][0]["threshold"] == 6);
  graph.clique(accounts("ring", 14));
  graph.wait(kHour);
  CHECK(graph.alerts().size() == while_learning + 1);
}

TEST_CASE("a campaign of many rings does not become usual") {
  AutomaticRule graph;
  for (int ring = 0; ring < 20; ++ring) {
    graph.clique(accounts("bot", 9, 9 * ring));
    graph.wait(90 * kMinute);
  }
  CHECK(graph.alerts().size() == 20);
}

TEST_CASE("restarts change nothing, and what is stored stops growing") {
  const auto run = [](bool restarts) {
    AutomaticRule graph({.window = kHour});
    graph.ask("rule_add", {{"name", "fixed"}, {"min_density", 4}});
    Dice dice(7);
    for (int hour = 0; hour < 600; ++hour) {
      graph.clique(
          accounts("a", 2 + static_cast<int>(dice.skewed(12)), static_cast<int>(dice.below(900))));
      graph.wait((30 + dice.below(60)) * kMinute);
      if (restarts && hour % 40 == 0) graph.restart();
    }
    graph.commit();
    return graph.stored();
  };
  const auto stored = run(false);
  CHECK(stored.contains({"alert", "20"}));
  CHECK_FALSE(stored.contains({"state", "links/0"}));
  CHECK((stored == run(true)));
}

}  // namespace flowless::testing
