#include "protocol/answer.hpp"

#include "model/named_clusters.hpp"
#include "protocol/lines.hpp"

namespace flowless {
namespace {

std::string units_text(Amount amount) {
  std::string text;
  append_units(text, amount);
  return text;
}

}  // namespace

Json Answer::to_json(std::string_view graph) const {
  return {{"graph", graph},
          {"seq", seq},
          {"vertices", vertices},
          {"edges", edges},
          {"density", density.value()},
          {"density_exact", to_fraction(density.weight, std::max(density.size, 1U))},
          {"weight", amount_json(density.weight)},
          {"size", density.size},
          {"upper_bound", upper_bound()},
          {"gap", gap()},
          {"optimal", optimal}};
}

std::string certificate_header(const Answer& answer, std::string_view graph, Json settings,
                               Json members) {
  return to_line({{"format", "flowless-certificate"},
                  {"version", 1},
                  {"denominator", units_text(kOne)},
                  {"optimal", answer.optimal},
                  {"graph", graph},
                  {"seq", answer.seq},
                  {"settings", std::move(settings)},
                  {"vertices", answer.vertices},
                  {"edges", answer.edges},
                  {"size", answer.density.size},
                  {"weight", units_text(answer.density.weight)},
                  {"upper_bound", units_text(answer.bound)},
                  {"members", std::move(members)}}) +
         '\n';
}

void append_certificate_edge(std::string& out, std::string_view u, std::string_view v,
                             Amount weight, Amount to_u) {
  out += R"({"u":)";
  append_json_string(out, u);
  out += R"(,"v":)";
  append_json_string(out, v);
  out += R"(,"w":")";
  append_units(out, weight);
  out += R"(","to_u":")";
  append_units(out, to_u);
  out += "\"}\n";
}

}  // namespace flowless
