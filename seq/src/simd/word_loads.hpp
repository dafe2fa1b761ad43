// Random words as lanes of numbers.
#pragma once

#include <shoal/detail/kernel/team_hints.hpp>

#include "lane_moves.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

SHOAL_INLINE Words words_at(const std::uint32_t* block) { return {{block[0], block[1], block[2], block[3]}}; }

// A vector's worth of words as whole numbers, and as uniform draws.
template <class V>
SHOAL_INLINE V load_wholes(const std::uint32_t* words) {
#if SHOAL_VECTOR_BYTES
  if constexpr (sizeof(RealOf<V>) == 8) {
#if SHOAL_VECTOR_BYTES == 64 && !defined(SHOAL_SIMULATE_AVX512)  // SIMDe 0.7 lacks this one
    return _mm512_maskz_cvtepu32_pd(0xFF, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(words)));
#else
    return Doubles(load_widened(words) | Integers(splat<V>(0x1p52))) - 0x1p52;
#endif
  } else {
    return __builtin_convertvector(load_lanes<Vector<std::int32_t>>(words), V);
  }
#else
  return static_cast<V>(*words);
#endif
}

#if SHOAL_VECTOR_BYTES
// 2^20 + u, since the last bit of 2^20 is worth 2^-32.
SHOAL_INLINE Doubles load_offset_uniforms(const std::uint32_t* words) {
  return Doubles(load_widened(words) | Integers(splat<Doubles>(0x1p20)));
}
#endif

template <class V>
SHOAL_INLINE V load_uniforms(const std::uint32_t* words) {
#if SHOAL_VECTOR_BYTES
  if constexpr (sizeof(RealOf<V>) == 8) {
    return SHOAL_VECTOR_BYTES == 64 ? load_wholes<V>(words) * 0x1p-32 : load_offset_uniforms(words) - 0x1p20;
  } else {
    return __builtin_convertvector(Vector<std::int32_t>(load_lanes<Vector<std::uint32_t>>(words) >> 8), V) * 0x1p-24F;
  }
#else
  return uniform<V>(*words);
#endif
}

#if SHOAL_VECTOR_BYTES

// Consecutive blocks, as four vectors with a block in each lane.
template <class V>
SHOAL_INLINE FourDraws<V> by_word(FourDraws<V> blocks) {
  constexpr int width = elements_of<V>;
  const auto parted = [](FourDraws<V> x) -> FourDraws<V> {
    return {{shuffled<width, stepping<0, 2>>(x.u[0], x.u[1]), shuffled<width, stepping<0, 2>>(x.u[2], x.u[3]),
             shuffled<width, stepping<1, 2>>(x.u[0], x.u[1]), shuffled<width, stepping<1, 2>>(x.u[2], x.u[3])}};
  };
  return parted(parted(blocks));
}

using Wholes = Vector<std::int32_t>;

SHOAL_INLINE FourDraws<Wholes> load_four_words(const std::uint32_t* words) {
  constexpr int width = elements_of<Wholes>;
  const auto load = [&](int k) { return load_lanes<Wholes>(words + k * width); };
  return by_word<Wholes>({{load(0), load(1), load(2), load(3)}});
}

template <int lanes>
constexpr int high_halves(int k) {
  return k % 2 == 0 ? k + 1 : lanes + k;
}

SHOAL_INLINE Wholes below(Wholes words, int count) {
  const auto factors = Integers(Wholes{} + count);
  const Integers even = low_product(Integers(words), factors);
  const Integers odd = low_product(Integers(Vector<std::uint64_t>(words) >> 32), factors);
  return shuffled<elements_of<Wholes>, high_halves<elements_of<Wholes>>>(Wholes(even), Wholes(odd));
}

SHOAL_INLINE Wholes below(Wholes words, Wholes counts) {
  const auto upper = [](Wholes x) { return Integers(Vector<std::uint64_t>(x) >> 32); };
  return shuffled<elements_of<Wholes>, high_halves<elements_of<Wholes>>>(
      Wholes(low_product(Integers(words), Integers(counts))), Wholes(low_product(upper(words), upper(counts))));
}

// What a rule takes in place of Words to decide for a vector of individuals. A word has a struct of its own so that the
// rules, which are declared earlier, find its below().
struct BlockLanes : FourDraws<Wholes> {
  struct Word {
    Wholes lanes;
  };
  SHOAL_INLINE Word operator[](int k) const { return {u[k]}; }
};

template <class Count>
SHOAL_INLINE Wholes below(BlockLanes::Word word, Count count) {
  return below(word.lanes, count);
}

#endif

template <class V>
SHOAL_INLINE FourDraws<V> load_four_draws(const std::uint32_t* words) {
  constexpr int width = lane_count<V>;
  FourDraws<V> draws{{load_uniforms<V>(words), load_uniforms<V>(words + width), load_uniforms<V>(words + 2 * width),
                      load_uniforms<V>(words + 3 * width)}};
#if SHOAL_VECTOR_BYTES
  draws = by_word(draws);
#endif
  return draws;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
