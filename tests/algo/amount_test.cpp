#include "algo/amount.hpp"

#include "tests/support/checks.hpp"

namespace flowless::testing {

TEST_CASE("decimals are read and written exactly") {
  const auto [text, exact] = GENERATE(table<std::string, std::string>({
      {"0", "0"},
      {"-0.0e999999999999", "0"},
      {"+12", "12"},
      {".5", "0.5"},
      {"-2.50", "-2.5"},
      {"999999999.99", "999999999.99"},
      {"1.6e-8", "0.000000016"},
      {"1E15", "1000000000000000"},
      {"0.0000000000000000005", "0.000000000000000001"},
      {"0.30000000000000004440892098500626161694526672363281250", "0.300000000000000044"},
      {"00000000000000000000000000000000000000000000007", "7"},
  }));
  CHECK(parse_amount(text).error == AmountError::none);
  CHECK(to_decimal(parse_amount(text).value) == exact);
}

TEST_CASE("what cannot be a weight says why") {
  for (const char* text : {"", "-", ".", "NaN", "inf", "1e", "1 ", "1,5", "0x10", "1.2.3"}) {
    CHECK(parse_amount(text).error == AmountError::not_a_number);
  }
  for (const char* text : {"1000000000000000.001", "1E400", "-1e16", "1e99999999999999999999"}) {
    CHECK(parse_amount(text).error == AmountError::too_large);
  }
  for (const char* text : {"4e-19", "1e-400"}) {
    CHECK(parse_amount(text).error == AmountError::too_small);
  }
}

TEST_CASE("a density becomes the nearest double") {
  Dice dice(1);
  for (int i = 0; i < 10'000; ++i) {
    const std::uint32_t weight = dice.skewed(kNone);
    const std::uint32_t size = 1 + dice.skewed(1'000'000);
    REQUIRE(to_double(weight * kOne, size) == static_cast<double>(weight) / size);
  }
  CHECK(to_double(parse_amount("1.6e-8").value) == 1.6e-8);
  CHECK(to_double(1) == 1e-21);
  CHECK(to_double(-kMaxTotalWeight) == -1e17);
  CHECK(to_fraction(470 * kOne, 6) == "235/3");
}

TEST_CASE("densities compare exactly where cross products would overflow") {
  const Density larger{kMaxTotalWeight, 2'000'000'000};
  const Density smaller{kMaxTotalWeight - 1, 2'000'000'000};
  CHECK(larger.exceeds(smaller));
  CHECK_FALSE(smaller.exceeds(larger));
  CHECK(Density{1, 3}.exceeds({}));
  CHECK(Density{}.exceeds({-1, 3}));
  CHECK(equal({2, 6}, {1, 3}));
}

TEST_CASE("optimality needs a gap under grain / (size x vertices)") {
  const Density density{300, 3};
  CHECK(proves_optimal(density, 103, 10, 100));
  CHECK_FALSE(proves_optimal(density, 104, 10, 100));
  CHECK_FALSE(proves_optimal(density, 103, 10, 90));
  CHECK_FALSE(proves_optimal({kOne, 1'000'000}, kMaxTotalWeight, 1'000'000, kOne));
  CHECK(proves_optimal({}, 0, 0, kOne));
}

}  // namespace flowless::testing
