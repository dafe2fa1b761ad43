// Arg-min and ranking without the branches that comparisons of fitness would make a processor guess.
#include <shoal/detail/rank_key.hpp>
#include <shoal/detail/tiles.hpp>

#include "tile_functions.hpp"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

int argmin_in_turn(const Fitness* keys, int first, int last) {
  int winner = first;
  Fitness best = keys[first];
  for (int k = first + 1; k < last; ++k) {
    if (better(keys[k], best)) [[unlikely]] {
      best = keys[k];
      winner = k;
    }
  }
  return winner;
}

#if SHOAL_VECTOR_BYTES

using Counts = Vector<std::int32_t>;
constexpr int counts_at_once = 4;

SHOAL_INLINE Counts minus_one_if(Counts condition) { return in_turn(condition); }

// The lowest value among feasible keys; infinite if there is none.
SHOAL_INLINE double lowest_feasible(const Fitness* keys, int first, int last) {
  constexpr int width = lane_count<Doubles>;
  const auto values_at = [&](int k) {
    const auto a = load_lanes<Doubles>(&keys[k].violation);
    const auto b = load_lanes<Doubles>(&keys[k + width / 2].violation);
    const Doubles violations = shuffled<width, unpacking<width, 2, 0>>(a, b);
    return violations == 0 ? shuffled<width, unpacking<width, 2, 1>>(a, b) : splat<Doubles>(infinity<double>());
  };
  Doubles lowest = values_at(last - width);
  for (int k = first; k + width < last; k += width) lowest = min(lowest, values_at(k));
  double least = lowest[0];
  SHOAL_UNROLL
  for (int k = 1; k < width; ++k) least = min(least, lowest[k]);
  return least;
}

#else

using Counts = std::int32_t;
constexpr int counts_at_once = 8;

SHOAL_INLINE Counts minus_one_if(bool condition) { return condition ? -1 : 0; }

#endif

constexpr int counts_width = sizeof(Counts) / sizeof(std::int32_t);  // NOLINT(bugprone-sizeof-expression)
constexpr int index_bits = 9;
static_assert(longest_tile_segment <= 1 << index_bits);

// Distinct numbers in nearly the keys' order: the leading bits in which the keys differ, and then the index.
void make_codes(const Fitness* keys, int count, std::int32_t* codes) {
  constexpr int leading_bits = 30 - index_bits;
  constexpr std::uint64_t none = ~std::uint64_t{0};
  bool by_value = false;
  for (int k = 0; k < count && !by_value; ++k) by_value = keys[k].violation == 0;

  std::uint64_t leading[longest_tile_segment];
  std::uint64_t lowest = none;
  std::uint64_t past_highest = 0;
  for (int k = 0; k < count; ++k) {
    const bool feasible = bits_of(keys[k].violation) << 1 == 0;
    if (by_value && !feasible) {
      leading[k] = none;
      continue;
    }
    leading[k] = ordinal_of(feasible ? keys[k].value : keys[k].violation);
    lowest = min(lowest, leading[k]);
    past_highest = max(past_highest, leading[k] + 1);
  }
  const int shift = max(0, 64 - __builtin_clzll(past_highest - lowest) - leading_bits);
  for (int k = 0; k < count; ++k) {
    codes[k] = static_cast<std::int32_t>((min(leading[k], past_highest) - lowest) >> shift << index_bits) | k;
  }
}

}  // namespace

int argmin_in_lanes(const Fitness* keys, int first, int last) {
#if SHOAL_VECTOR_BYTES
  constexpr int stretch = 256;
  constexpr int width = lane_count<Doubles>;
  if (last - first >= width) {
    double lowest = infinity<double>();
    int from = first;
    for (int start = first; start < last; start += stretch) {
      const int end = min(start + stretch, last);
      const double found = lowest_feasible(keys, min(start, end - width), end);
      from = found < lowest ? start : from;
      lowest = min(lowest, found);
    }
    if (lowest < infinity<double>()) {
      while (!(keys[from].value <= lowest && keys[from].violation <= 0)) ++from;
      return from;
    }
  }
#endif
  return argmin_in_turn(keys, first, last);
}

void count_smaller(const std::int32_t* numbers, int count, const std::int32_t* limits, int limit_count,
                   std::int32_t* counts) {
  static_assert(counts_at_once * counts_width <= count_overrun);
  for (int first = 0; first < limit_count; first += counts_at_once * counts_width) {
    Counts own[counts_at_once];
    Counts smaller[counts_at_once]{};
    SHOAL_UNROLL
    for (int v = 0; v < counts_at_once; ++v) own[v] = load_lanes<Counts>(limits + first + v * counts_width);
    for (int k = 0; k < count; ++k) {
      SHOAL_UNROLL
      for (int v = 0; v < counts_at_once; ++v) smaller[v] -= minus_one_if(numbers[k] < own[v]);
    }
    SHOAL_UNROLL
    for (int v = 0; v < counts_at_once; ++v) store_lanes(counts + first + v * counts_width, smaller[v]);
  }
}

// Each code's place is the number of smaller ones. An insertion sort then parts the few keys that shared their bits.
void rank_in_lanes(const Fitness* keys, int count, int* order) {
  std::int32_t codes[longest_tile_segment + count_overrun];
  std::int32_t places[longest_tile_segment + count_overrun];
  std::int32_t sorted[longest_tile_segment];
  make_codes(keys, count, codes);
  for (int k = 0; k < count_overrun; ++k) codes[count + k] = 0;
  count_smaller(codes, count, codes, count, places);
  for (int k = 0; k < count; ++k) sorted[places[k]] = codes[k];

  for (int k = 0; k < count; ++k) {
    const int index = sorted[k] & ((1 << index_bits) - 1);
    int place = k;
    if (k > 0 && (sorted[k] ^ sorted[k - 1]) >> index_bits == 0) [[unlikely]] {
      for (; place > 0 && better(keys[index], keys[order[place - 1]]); --place) order[place] = order[place - 1];
    }
    order[place] = index;
  }
}

}  // namespace shoal::detail::inline SHOAL_TARGET
