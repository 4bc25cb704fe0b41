// Exact fixed-point numbers for weights, shares and loads.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace flowless {

// A count of units of 1e-21. Weights are whole multiples of 1e-18; only shares are finer.
using Amount = __int128;

inline constexpr int kUnitDigits = 21;
inline constexpr int kWeightDigits = 18;

constexpr Amount power_of_ten(int exponent) {
  Amount power = 1;
  for (int i = 0; i < exponent; ++i) power *= 10;
  return power;
}

inline constexpr Amount kOne = power_of_ten(kUnitDigits);
// The largest magnitude of one weight.
inline constexpr Amount kMaxWeight = kOne * power_of_ten(15);
// The most that the magnitudes of a graph's weights may add up to. Every load and every set's
// weight is a part of that sum, so none of them can overflow.
inline constexpr Amount kMaxTotalWeight = kOne * power_of_ten(17);

constexpr Amount magnitude(Amount amount) {
  return amount < 0 ? -amount : amount;
}

enum class AmountError { none, not_a_number, too_large, too_small };

struct ParsedAmount {
  Amount value = 0;
  AmountError error = AmountError::none;
};

// Reads a decimal such as "12", "-0.5" or "1.6e-8", rounding half away from zero to `places`
// decimals. A number that is not zero but would round to it is too_small.
[[nodiscard]] ParsedAmount parse_amount(std::string_view text, int places = kWeightDigits);

// Completes a sentence that starts with the number: "is larger than 1e15".
[[nodiscard]] std::string_view describe(AmountError error);

// The exact value with no exponent and no trailing zeros: "2.5".
void append_decimal(std::string& out, Amount amount);
[[nodiscard]] std::string to_decimal(Amount amount);

// The count of units itself.
void append_units(std::string& out, Amount amount);

// The double nearest to amount / divisor.
[[nodiscard]] double to_double(Amount amount, std::uint32_t divisor = 1);

// How many decimals it takes to write the amount: 0 for a whole number.
[[nodiscard]] int decimal_places(Amount amount);

// amount / divisor in lowest terms: "235/3".
[[nodiscard]] std::string to_fraction(Amount amount, std::uint32_t divisor);

}  // namespace flowless
