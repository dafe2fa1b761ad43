#include <curand.h>

#include <cstdint>
#include <vector>

#include <shoal/detail/kernel/random/philox.hpp>

#include "testing.hpp"

using namespace shoal::detail;

TEST_CASE("Philox gives the words of cuRAND's host generator", "[curand]") {
  // cuRAND deals its output to 65,536 subsequences in turn, four words each, and counts those in the third word.
  constexpr std::uint32_t subsequences = 65'536;
  const std::uint64_t seed = GENERATE(0ULL, 1ULL, 0xFEDC'BA98'7654'3210ULL);
  curandGenerator_t generator = nullptr;
  if (curandCreateGeneratorHost(&generator, CURAND_RNG_PSEUDO_PHILOX4_32_10) != CURAND_STATUS_SUCCESS) {
    shoal::testing::skip("cuRAND could not make a host generator");
  }
  std::vector<std::uint32_t> words(3 * 4 * subsequences);
  REQUIRE(curandSetPseudoRandomGeneratorSeed(generator, seed) == CURAND_STATUS_SUCCESS);
  REQUIRE(curandGenerate(generator, words.data(), words.size()) == CURAND_STATUS_SUCCESS);
  REQUIRE(curandDestroyGenerator(generator) == CURAND_STATUS_SUCCESS);

  int different = 0;
  for (std::uint32_t call = 0; call < 3 * subsequences; ++call) {
    const Words ours = philox({{call / subsequences, 0, call % subsequences, 0}}, key_of(seed));
    for (int k = 0; k < 4; ++k) different += ours[k] != words[4 * call + k] ? 1 : 0;
  }
  CHECK(different == 0);
}
