#include "cli/answers/report.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cli/terminal.hpp"
#include "model/time.hpp"

namespace flowless::cli {
namespace {

std::string figure(const Json& number) {
  return fmt::format("{:.9g}", number.get<double>());
}

std::string moment(const Json& seconds) {
  return seconds.is_null() ? "-" : format_instant(std::llround(seconds.get<double>()) * kSecond);
}

std::string proof_of(const Json& answer) {
  if (answer.at("optimal") == true) return "optimal";
  const double bound = answer.at("upper_bound");
  return fmt::format("no set exceeds {} (gap {:.2g}%)", figure(bound),
                     100 * (1 - answer.at("density").get<double>() / bound));
}

}  // namespace

void print_densest(const Json& answer, std::size_t most_members) {
  if (answer.at("edges") == 0) return fmt::print("The graph is empty: density 0, optimal.\n");
  const std::string exact = answer.at("density_exact");
  fmt::print("density  {}{}, {}\n", figure(answer.at("density")),
             exact.ends_with("/1") ? "" : " (" + exact + ")", proof_of(answer));
  fmt::print("set      {} vertices, weight {}\n", with_commas(answer.at("size")),
             answer.at("weight").dump());
  fmt::print("members  {}\n", name_list(answer.at("members"), most_members));
  fmt::print("graph    {} vertices and {} edges, after {} updates\n",
             with_commas(answer.at("vertices")), with_commas(answer.at("edges")),
             with_commas(answer.at("seq")));
}

void print_clusters(const Json& reply, std::size_t most_members) {
  int rank = 0;
  if (!reply.at("clusters").empty())
    fmt::print("{:>3}  {:>12}  {:>7}  members\n", "#", "density", "size");
  for (const Json& cluster : reply.at("clusters")) {
    fmt::print("{:>3}  {:>12}  {:>7}  {}\n", ++rank, figure(cluster.at("density")),
               with_commas(cluster.at("size")), name_list(cluster.at("members"), most_members));
  }
  fmt::print("No {}set is denser than {}.\n", rank > 0 ? "other " : "",
             figure(reply.at("rest_upper_bound")));
}

void print_vertex(const Json& reply) {
  fmt::print("vertex  {}, {} the densest set\n", printable(reply.at("name").get<std::string>()),
             reply.at("in_densest") == true ? "in" : "not in");
  fmt::print("edges   {}, weight {}\n", with_commas(reply.at("degree")), reply.at("weight").dump());
  fmt::print("load    {}\n\nHeaviest links:\n", figure(reply.at("load")));
  for (const Json& link : reply.at("links")) {
    fmt::print("{:>12}  {}\n", figure(link.at("w")), printable(link.at("v").get<std::string>()));
  }
}

void print_history(const Json& reply) {
  if (reply.at("history").empty()) return fmt::print("The graph has had no updates.\n");
  constexpr const char* kRow = "{:<23}  {:>13}  {:>13}  {:>12}  {:>7}  {}\n";
  fmt::print(kRow, "graph's time", "updates", "edges", "density", "size", "proof");
  for (const Json& entry : reply.at("history")) {
    fmt::print(kRow, moment(entry.at("t")), with_commas(entry.at("seq")),
               with_commas(entry.at("edges")), figure(entry.at("density")),
               with_commas(entry.at("size")), proof_of(entry));
  }
}

void print_event(const Json& event) {
  constexpr std::size_t kMembersInLine = 5;
  const std::string cluster =
      fmt::format("density {}, {} members: {}", figure(event.at("density")),
                  with_commas(event.at("size")), name_list(event.at("members"), kMembersInLine));
  const std::string graph = printable(event.at("graph").get<std::string>());
  if (event.at("event") == "densest") {
    return fmt::print("{}  {}  {}; {}\n", moment(event.at("t")), graph, cluster, proof_of(event));
  }
  const bool fires = event.at("state") == "firing";
  fmt::print("{}  {}  ALERT {} {}  {}\n", moment(event.at(fires ? "fired_at" : "resolved_at")),
             graph, event.at("id").dump(), fires ? "FIRING" : "RESOLVED", cluster);
}

}  // namespace flowless::cli
