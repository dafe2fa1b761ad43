// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3", 2011): four random
// words as a pure function of a counter and a key.
#pragma once

#include <shoal/detail/kernel/target.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

struct Words {
  std::uint32_t word[4];

  SHOAL_INLINE std::uint32_t operator[](int k) const { return word[k]; }
  // For an index known only at run time: selects keep the words in a GPU's registers.
  SHOAL_INLINE std::uint32_t pick(int k) const {
    return (k & 2) != 0 ? ((k & 1) != 0 ? word[3] : word[2]) : ((k & 1) != 0 ? word[1] : word[0]);
  }
};

struct Key {
  std::uint32_t low;
  std::uint32_t high;
};

inline constexpr int philox_rounds = 10;
inline constexpr std::uint32_t philox_factor_0 = 0xD2511F53;
inline constexpr std::uint32_t philox_factor_2 = 0xCD9E8D57;

SHOAL_INLINE Key key_of(std::uint64_t seed) {
  return {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32)};
}

SHOAL_INLINE Key round_key(Key key, std::uint32_t round) {
  return {key.low + round * 0x9E3779B9U, key.high + round * 0xBB67AE85U};
}

struct Product {
  std::uint32_t high;
  std::uint32_t low;
};

// A GPU makes both halves in one instruction. Asked for in 64 bits, they would count as four in PTX.
SHOAL_INLINE Product wide_product(std::uint32_t a, std::uint32_t b) {
#if SHOAL_ON_DEVICE
  return {__umulhi(a, b), a * b};
#else
  const std::uint64_t product = std::uint64_t{a} * b;
  return {static_cast<std::uint32_t>(product >> 32), static_cast<std::uint32_t>(product)};
#endif
}

SHOAL_INLINE Words philox(Words counter, Key key) {
  SHOAL_UNROLL
  for (int round = 0; round < philox_rounds; ++round) {
    Key mix = round_key(key, round);
    Product of_0 = wide_product(philox_factor_0, counter[0]);
    Product of_2 = wide_product(philox_factor_2, counter[2]);
    counter = {{of_2.high ^ counter[1] ^ mix.low, of_2.low, of_0.high ^ counter[3] ^ mix.high, of_0.low}};
  }
  return counter;
}

// Uniform in [0, 1): all 32 bits in f64, the top 24 in f32.
template <class Real>
SHOAL_INLINE Real uniform(std::uint32_t word) {
  if constexpr (sizeof(Real) == 8) {
    return static_cast<double>(word) * 0x1p-32;
  } else {
    return static_cast<float>(word >> 8) * 0x1p-24F;
  }
}

// Uniform in 0 .. count - 1.
SHOAL_INLINE int below(std::uint32_t word, int count) {
  return static_cast<int>((std::uint64_t{word} * static_cast<std::uint32_t>(count)) >> 32);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
