// What a warp does with shuffles. All 32 lanes call each of these, and unless it says otherwise all get the result.
#pragma once

#include <shoal/detail/kernel/fitness.hpp>
#include <shoal/detail/kernel/fold.hpp>

#include "platform.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int warp_size = 32;
inline constexpr unsigned all_lanes = 0xFFFFFFFF;
static_assert(warp_size == fold_width);

SHOAL_DEVICE int lane() { return static_cast<int>(threadIdx.x % warp_size); }

template <class T>
SHOAL_DEVICE T from_lane(T value, int source) {
  return __shfl_sync(all_lanes, value, source);
}

SHOAL_DEVICE Fitness from_lane(Fitness fitness, int source) {
  return {from_lane(fitness.violation, source), from_lane(fitness.value, source)};
}

// function() in one lane, after everything the warp has done so far and before all it does next.
template <class Function>
SHOAL_DEVICE void in_one_lane(Function function) {
  __syncwarp();
  if (lane() == 0) function();
  __syncwarp();
}

// The one order of summation (kernel/fold.hpp).
template <class Operation, class Term>
SHOAL_DEVICE auto warp_fold(int count, Operation combine, Term term) {
  using Number = decltype(term(0));
  Number partial = splat<Number>(Operation::identity);
  SHOAL_NOT_UNROLLED
  for (int j = lane(); j < count; j += warp_size) partial = combine(partial, term(j));
  if (count <= warp_size) {
    Number result = splat<Number>(Operation::identity);
    SHOAL_NOT_UNROLLED
    for (int j = 0; j < count; ++j) result = combine(result, from_lane(partial, j));
    return result;
  }
  for (int half = warp_size / 2; half > 0; half /= 2) {
    partial = combine(partial, __shfl_xor_sync(all_lanes, partial, half));
  }
  return partial;
}

// Each lane gets the sum of its own value and those of the lanes below it.
SHOAL_DEVICE std::int64_t warp_scan(std::int64_t value) {
  for (int distance = 1; distance < warp_size; distance *= 2) {
    const std::int64_t below = __shfl_up_sync(all_lanes, value, distance);
    value += lane() >= distance ? below : 0;
  }
  return value;
}

struct Contender {
  Fitness key;
  int index;
};

SHOAL_DEVICE Contender first_of(const Contender& a, const Contender& b) {
  return precedes(a.key, a.index, b.key, b.index) ? a : b;
}

SHOAL_DEVICE Contender warp_argmin(Contender own) {
  for (int half = warp_size / 2; half > 0; half /= 2) {
    const Fitness key{__shfl_xor_sync(all_lanes, own.key.violation, half),
                      __shfl_xor_sync(all_lanes, own.key.value, half)};
    own = first_of(own, {key, __shfl_xor_sync(all_lanes, own.index, half)});
  }
  return own;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
