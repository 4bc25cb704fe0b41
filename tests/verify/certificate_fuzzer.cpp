// Whatever passes the checker must be true: small certificates are held against every subset.

#include <bit>
#include <cstdlib>

#include "tests/formats/fuzz_limits.hpp"
#include "verify/certificate.hpp"

namespace {

mpq_class optimum_by_brute_force(const flowless::verify::Proof& proof) {
  mpq_class best;
  for (unsigned set = 1; set < 1U << proof.vertices; ++set) {
    mpq_class inside;
    for (const auto& edge : proof.edges) {
      if ((set >> (edge.pair >> 32) & set >> (edge.pair & UINT32_MAX) & 1) != 0)
        inside += edge.weight;
    }
    best = std::max<mpq_class>(best, inside / proof.denominator / std::popcount(set));
  }
  return best;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace flowless;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (!formats::unpacks_small(bytes)) return 0;
  try {
    formats::TextReader text(std::make_unique<formats::MemorySource>(bytes));
    const verify::Proof proof = verify::check_certificate(text);
    if (proof.vertices > 8) return 0;
    const mpq_class optimum = optimum_by_brute_force(proof);
    if (proof.density > optimum || optimum > proof.upper_bound) std::abort();

    if (proof.optimal && proof.density != optimum) std::abort();
  } catch (const formats::InputError&) {
    return 0;
  }
  return 0;
}
