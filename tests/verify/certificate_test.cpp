#include <catch2/catch.hpp>

#include "verify/edge_file.hpp"

namespace flowless::verify {
namespace {

using Catch::Contains;

// A triangle with a tail of weight 1/2.
constexpr std::string_view kTriangle =
    R"({"format":"flowless-certificate","version":1,"denominator":"6","optimal":true,"members":["a","b",7]}
{"u":"a","v":"b","w":"6","to_u":"4"}
{"u":"b","v":"7","w":"6","to_u":"4"}
{"u":"7","v":"a","w":"6","to_u":"4"}
{"u":"a","v":"d","w":"3","to_u":"0"}
)";

Proof check(std::string_view certificate) {
  formats::TextReader text(std::make_unique<formats::MemorySource>(certificate));
  return check_certificate(text);
}

std::string edited(std::string_view from, std::string_view to, std::string_view text = kTriangle) {
  return std::string(text).replace(text.find(from), from.size(), to);
}

std::string header(std::string_view members) {
  return edited(R"("a","b",7)", members, kTriangle.substr(0, kTriangle.find('\n') + 1));
}

void compare(const std::vector<Update>& updates, const std::string& certificate) {
  Proof proof = check(certificate);
  EdgeFile file(proof);
  for (const Update& update : updates) file.apply(update);
  file.compare();
}

TEST_CASE("a true certificate gives its exact figures") {
  const Proof proof = check(kTriangle);
  CHECK(proof.density == 1);
  CHECK(proof.upper_bound == 1);
  CHECK(proof.size == 3);
  CHECK(proof.vertices == 4);
  CHECK(proof.optimal);
  CHECK(check(edited("true", "false")).optimal);
  CHECK(check(header("")).optimal);
  CHECK(check(header("") + R"({"u":"a","v":"b","w":"-6","to_u":"0"})").optimal);
}

TEST_CASE("a false certificate is rejected with its cause") {
  const auto [from, to, cause] = GENERATE(table<const char*, const char*, const char*>({
      {R"("to_u":"4")", R"("to_u":"5")", "claims to be optimal"},
      {R"("to_u":"4")", R"("to_u":"7")", "between 0 and"},
      {R"("to_u":"0")", R"("to_u":"-1")", "between 0 and"},
      {R"("w":"6")", R"("w":"-6")", "to_u must be 0"},
      {R"("w":"3")", R"("w":"0")", "weight 0"},
      {R"("w":"3")", R"("w":"3.0")", "not an integer"},
      {R"("w":"3")", R"("w":" 3")", "not an integer"},
      {R"("w":"3")", R"("w":"3","w":"2")", "stands twice"},
      {R"(,"to_u":"0")", "", "missing"},
      {R"("v":"d")", R"("v":"a")", "self-loop"},
      {R"("v":"d")", R"("v":7)", "stands twice, first on line 4"},
      {R"("b",7])", R"("b","d"])", "claims to be optimal"},
      {R"("b",7])", R"("b"])", "claims to be optimal"},
      {R"(["a","b",7])", "[]", "claims to be optimal"},
      {R"(7])", R"(7,"7"])", "stands twice"},
      {R"(7])", R"(7,"z"])", "none of the edges"},
      {R"(7])", R"(7.0])", "no name"},
      {R"(7])", R"(7],"edges":5)", "edges is 5"},
      {R"(7])", R"(7],"vertices":3)", "vertices is 3"},
      {R"(7])", R"(7],"size":4)", "size is 4"},
      {R"(7])", R"(7],"weight":"19")", "weight is 19"},
      {R"(7])", R"(7],"upper_bound":"7")", "upper_bound is 7"},
      {R"("denominator":"6")", R"("denominator":"0")", "denominator"},
      {"true", R"("true")", "neither true nor false"},
      {R"("version":1)", R"("version":2)", "version 2"},
      {R"("version":1)", R"("version":1.0)", "not an integer in plain digits"},
      {"flowless-", "other-", "no certificate"},
      {R"("to_u":"0"})", R"("to_u":"0)", "well-formed"},
  }));
  CHECK_THROWS_WITH(check(edited(from, to)), Contains(cause));
}

TEST_CASE("optimality needs a gap strictly below the weights' divisor, at any size") {
  const std::string zeros(60, '0');
  const auto with_share = [&](const std::string& share) {
    return check(edited("true", "false", header(R"("a","b")")) + R"({"u":"a","v":"b","w":"4)" +
                 zeros + R"(","to_u":")" + share + "\"}");
  };
  // (3 - 2) x 2 members x 2 vertices is exactly the divisor, 4.
  CHECK_FALSE(with_share('3' + zeros).optimal);
  CHECK(with_share('2' + std::string(60, '9')).optimal);
}

TEST_CASE("a negative edge counts against the members, and nobody carries it") {
  const std::string negative = edited(R"("w":"6","to_u":"4")", R"("w":"-6","to_u":"0")");
  const Proof proof = check(edited("true", "false", negative));
  CHECK(proof.density == mpq_class(1, 3));
  CHECK(proof.upper_bound == 1);
  CHECK_FALSE(proof.optimal);
}

TEST_CASE("a certificate is compared with the sum of a file's updates") {
  const std::string certificate(kTriangle);
  const std::vector<Update> clean{
      {kOne, "b", "a"}, {kOne, "b", "7"}, {kOne, "a", "7"}, {kOne / 2, "a", "d"}};
  const auto with = [&](std::initializer_list<Update> more) {
    std::vector<Update> updates = clean;
    updates.insert(updates.end(), more);
    return updates;
  };
  CHECK_NOTHROW(compare(with({{kOne, "a", "a"}, {-9 * kOne, "a", "b"}}), certificate));
  CHECK_NOTHROW(compare(with({{kOne, "d", "x"},
                              {.u = "d", .op = Op::remove_vertex},
                              {kOne / 2, "d", "a"},
                              {kOne, "x", "y"},
                              {.u = "y", .v = "x", .op = Op::remove},
                              {.weight = kOne, .u = "a", .v = "b", .op = Op::set}}),
                        certificate));
  CHECK_THROWS_WITH(compare(with({{kOne, "d", "b"}}), certificate), Contains("is missing"));
  CHECK_THROWS_WITH(compare(with({{kOne, "a", "b"}}), certificate), Contains("--simple"));
  CHECK_THROWS_WITH(compare(with({{-kOne, "a", "b"}}), certificate), Contains("not in the file"));
  CHECK_NOTHROW(
      compare(with({{kOne, "x", "b"}}), edited("7]", R"(7],"settings":{"allow":["x"]})")));
}

TEST_CASE("a fraction becomes the nearest double") {
  CHECK(nearest_double(mpq_class(1, 10)) == 0.1);
  CHECK(nearest_double(mpq_class(-235, 3)) == -235.0 / 3);
  CHECK(nearest_double(0) == 0);
}

}  // namespace
}  // namespace flowless::verify
