// Choices that are coin flips to a branch predictor, made by arithmetic.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/fitness.hpp>

#include "lane_moves.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// better(a, b), as 0 or 1.
SHOAL_INLINE int betters(const Fitness& a, const Fitness& b) {
  const auto own = load_lanes<Vector<double, 16>>(&a.violation);
  const auto other = load_lanes<Vector<double, 16>>(&b.violation);
  const int lower = _mm_movemask_pd(_mm_cmplt_pd(own, other));
  const int level = _mm_movemask_pd(_mm_cmple_pd(own, _mm_min_pd(other, _mm_set1_pd(__DBL_MAX__))));
  return (lower | (lower >> 1 & level)) & 1;
}

// The same for four pairs in a row, as bits.
SHOAL_INLINE int four_betters(const Fitness* a, const Fitness* b) {
  using Four = Vector<double, 32>;
  const auto parted = [](const Fitness* keys) {
    const auto even = load_pieces<double, 2, 32>([&](int k) { return &keys[2 * k].violation; });
    const auto odd = load_pieces<double, 2, 32>([&](int k) { return &keys[2 * k + 1].violation; });
    return Outcome<Four>{shuffled<4, unpacking<4, 2, 1>>(even, odd), shuffled<4, unpacking<4, 2, 0>>(even, odd)};
  };
  Outcome<Four> own = parted(a);
  Outcome<Four> other = parted(b);
  const auto level = (own.violation <= other.violation) & (own.violation < infinity<double>());
  return _mm256_movemask_pd(Four((own.violation < other.violation) | (level & (own.value < other.value))));
}

// `flag` is 0 or 1.
template <class T>
SHOAL_INLINE T chosen(int flag, T if_set, T if_clear) {
  using Bits = std::conditional_t<sizeof(T) == 8, std::uint64_t, std::uint32_t>;
  const auto clear = bit_copy<Bits>(if_clear);
  return bit_copy<T>(clear ^ ((clear ^ bit_copy<Bits>(if_set)) & -static_cast<Bits>(flag)));
}

template <class T>
SHOAL_INLINE T* chosen(int flag, T* if_set, T* if_clear) {
  const auto address =
      chosen(flag, reinterpret_cast<std::uintptr_t>(if_set), reinterpret_cast<std::uintptr_t>(if_clear));
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
