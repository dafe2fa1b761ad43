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

SHOAL_INLINE Words philox(Words counter, Key key) {
  for (int round = 0; round < philox_rounds; ++round) {
    Key mix = round_key(key, round);
    const std::uint64_t product_0 = std::uint64_t{philox_factor_0} * counter[0];
    const std::uint64_t product_2 = std::uint64_t{philox_factor_2} * counter[2];
    counter = {
        {static_cast<std::uint32_t>(product_2 >> 32) ^ counter[1] ^ mix.low, static_cast<std::uint32_t>(product_2),
         static_cast<std::uint32_t>(product_0 >> 32) ^ counter[3] ^ mix.high, static_cast<std::uint32_t>(product_0)}};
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
