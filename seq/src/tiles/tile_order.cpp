// Arg-min and ranking without the branches that comparisons of fitness would make a processor guess.
#include <shoal/detail/backends/rank_key.hpp>
#include <shoal/detail/tiles.hpp>

#include "simd/sorting_network.hpp"
#include "simd/unbranched.hpp"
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

SHOAL_INLINE Counts one_more_if(Counts condition, Counts counts) {
  // AVX-512 adds under a mask; AVX2's true is -1.
  return SHOAL_VECTOR_BYTES == 64 ? (condition ? counts + 1 : counts) : counts - in_turn(condition);
}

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
  return across_lanes(lowest, [](auto a, auto b) { return min(a, b); });
}

#else

using Counts = std::int32_t;
constexpr int counts_at_once = 8;

SHOAL_INLINE Counts one_more_if(bool condition, Counts counts) { return counts + (condition ? 1 : 0); }

#endif

constexpr int counts_width = sizeof(Counts) / sizeof(std::int32_t);  // NOLINT(bugprone-sizeof-expression)
constexpr int index_bits = 9;
constexpr int index_mask = (1 << index_bits) - 1;
static_assert(longest_tile_segment <= 1 << index_bits);

// By how much to shift ordinals that span this range, so that a code holds them.
SHOAL_INLINE int shift_for(std::uint64_t range) {
  constexpr int leading_bits = 30 - index_bits;
  return max(0, 64 - __builtin_clzll(range) - leading_bits);
}

#if SHOAL_VECTOR_BYTES
// make_codes for feasible keys; false for any others.
SHOAL_INLINE bool make_feasible_codes(const Fitness* keys, int count, std::int32_t* codes) {
  constexpr int width = lane_count<Doubles>;
  if (count < width) return false;
  const auto for_vectors = [&](auto work) SHOAL_INLINE_LAMBDA {
    for (int next = 0; next < count; next += width) {
      const int k = min(next, count - width);
      work(k, load_keys(keys + k));
    }
  };
  auto lowest = splat<Doubles>(infinity<double>());
  Doubles highest = -lowest;
  Doubles violation{};
  for_vectors([&](int, Outcome<Doubles> own) SHOAL_INLINE_LAMBDA {
    violation = max(violation, abs(own.violation));
    lowest = min(lowest, own.value);
    highest = max(highest, own.value);
  });
  if (any(violation != 0)) return false;
  const std::uint64_t first = ordinal_of(across_lanes(lowest, [](auto a, auto b) { return min(a, b); }));
  const std::uint64_t last = ordinal_of(across_lanes(highest, [](auto a, auto b) { return max(a, b); }));
  const int shift = shift_for(last + 1 - first);
  for_vectors([&](int k, Outcome<Doubles> own) SHOAL_INLINE_LAMBDA {
    const auto wide = (ordinal_of(own.value) - first) >> shift << index_bits | (lane_numbers<BitsOf<Doubles>>() + k);
    store_lanes(codes + k, __builtin_convertvector(wide, Vector<std::int32_t, SHOAL_VECTOR_BYTES / 2>));
  });
  return true;
}
#endif

// Distinct numbers in nearly the keys' order: the leading bits in which the keys differ, and then the index.
void make_codes(const Fitness* keys, int count, std::int32_t* codes) {
#if SHOAL_VECTOR_BYTES
  if (make_feasible_codes(keys, count, codes)) return;
#endif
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
  const int shift = shift_for(past_highest - lowest);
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
      for (;; from += width) {
        const int k = min(from, last - width);
        const std::uint64_t worse = betters({splat<Doubles>(lowest), Doubles{}}, load_keys(keys + k));
        if (worse != lowest_bits(width)) return k + __builtin_ctzll(~worse);
      }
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
      for (int v = 0; v < counts_at_once; ++v) smaller[v] = one_more_if(numbers[k] < own[v], smaller[v]);
    }
    SHOAL_UNROLL
    for (int v = 0; v < counts_at_once; ++v) store_lanes(counts + first + v * counts_width, smaller[v]);
  }
}

namespace {

// Sorts the keys' codes, and gives their indices. Then calls tie(k), in order, wherever the k-th shares its leading
// bits with the one before.
#if SHOAL_VECTOR_BYTES

template <class Tie>
SHOAL_INLINE void order_by_codes(const Fitness* keys, int count, int* order, Tie tie) {
  constexpr int width = elements_of<Wholes>;
  Wholes vectors[1 + longest_tile_segment / width];
  auto* codes = reinterpret_cast<std::int32_t*>(vectors + 1);
  const int vector_count = (count + width - 1) / width;
  vectors[0] = Wholes{} - 1;
  vectors[vector_count] = Wholes{} + INT32_MAX;
  make_codes(keys, count, codes);
  sort_vectors(vectors + 1, vector_count);
  int first = 0;
  for (; first + width <= count; first += width)
    store_lanes(order + first, load_lanes<Wholes>(codes + first) & index_mask);
  for (; first < count; ++first) order[first] = codes[first] & index_mask;
  for (int v = 0; v < vector_count; ++v) {
    const Wholes before = shuffled<width, stepping<width - 1, 1>>(vectors[v], vectors[v + 1]);
    for_set_bits(sign_bits((vectors[v + 1] ^ before) >> index_bits == 0) & lowest_bits(min(width, count - v * width)),
                 [&](int k) SHOAL_INLINE_LAMBDA { tie(v * width + k); });
  }
}

#else

// Quicksort without branches, down to runs in which each code's place is the number of smaller ones. Both arrays of
// codes are overwritten.
void sort_codes(std::int32_t* codes, std::int32_t* spare, int count, std::int32_t* sorted) {
  constexpr int longest_run = 96;
  while (count > longest_run) {
    const std::int32_t pivot =
        clamp(codes[count / 2], min(codes[0], codes[count - 1]), max(codes[0], codes[count - 1]));
    std::ptrdiff_t lower = 0;
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      spare[lower] = spare[count - 1 - k + lower] = codes[k];
      lower += codes[k] < pivot ? 1 : 0;
    }
    sort_codes(spare + lower, codes + lower, count - static_cast<int>(lower), sorted + lower);
    count = static_cast<int>(lower);
    std::int32_t* used = codes;
    codes = spare;
    spare = used;
  }
  std::int32_t places[longest_run + count_overrun];
  count_smaller(codes, count, codes, count, places);
  for (int k = 0; k < count; ++k) sorted[places[k]] = codes[k];
}

template <class Tie>
SHOAL_INLINE void order_by_codes(const Fitness* keys, int count, int* order, Tie tie) {
  std::int32_t codes[longest_tile_segment + count_overrun];
  std::int32_t spare[longest_tile_segment + count_overrun];
  std::int32_t sorted[longest_tile_segment];
  make_codes(keys, count, codes);
  for (int k = 0; k < count_overrun; ++k) codes[count + k] = spare[count + k] = 0;
  sort_codes(codes, spare, count, sorted);
  for (int k = 0; k < count; ++k) {
    order[k] = sorted[k] & index_mask;
    if (k > 0 && (sorted[k] ^ sorted[k - 1]) >> index_bits == 0) tie(k);
  }
}

#endif

// Sorts a run of rising indices whose codes have tied. A long one, as when a population has converged but for a few,
// is ranked again by codes of its own.
[[gnu::noinline]] void break_ties(const Fitness* keys, int* run, int length, bool has_all_keys) {
  constexpr int longest_inserted = 12;
  int sorted = 1;
  while (sorted < length && !better(keys[run[sorted]], keys[run[sorted - 1]])) ++sorted;
  if (length - sorted > longest_inserted && !has_all_keys) {
    Fitness own[longest_tile_segment]{};
    int indices[longest_tile_segment];
    for (int k = 0; k < length; ++k) own[k] = keys[indices[k] = run[k]];
    rank_in_lanes(own, length, run);
    for (int k = 0; k < length; ++k) run[k] = indices[run[k]];
    return;
  }
  for (; sorted < length; ++sorted) {
    const int index = run[sorted];
    int place = sorted;
    for (; place > 0 && better(keys[index], keys[run[place - 1]]); --place) run[place] = run[place - 1];
    run[place] = index;
  }
}

}  // namespace

void rank_in_lanes(const Fitness* keys, int count, int* order) {
  int first = 0;
  int end = 0;
  const auto close_run = [&]() SHOAL_INLINE_LAMBDA {
    if (first < end) break_ties(keys, order + first, end - first, end - first == count);
  };
  order_by_codes(keys, count, order, [&](int k) SHOAL_INLINE_LAMBDA {
    if (k != end) {
      close_run();
      first = k - 1;
    }
    end = k + 1;
  });
  close_run();
}

}  // namespace shoal::detail::inline SHOAL_TARGET
