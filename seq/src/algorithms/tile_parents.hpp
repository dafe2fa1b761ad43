// Selection between a tile's trials and their parents (PairedRows), for the vectorised APO and L-SHADE.
#pragma once

#include <shoal/detail/algorithms/paired_rows.hpp>

#include "simd/unbranched.hpp"
#include "tiles/tile.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// Gives each trial its member's spare row.
template <class Real>
SHOAL_INLINE void find_spare_rows(const PairedRows<Real>& search, Tile& tile) {
  const auto* parents = &search.parents[search.slot(tile.trial(0))];
  const int capacity = search.capacity;
  const int first_row = search.point_index(tile.island, 0);
  for (std::ptrdiff_t k = 0, count = tile.count; k < count; ++k) {
    const int lower = static_cast<int>(parents[k].row) - capacity;
    tile.rows[k] = first_row + lower + (lower >> 31 & 2 * capacity);
  }
}

// Makes each member its parent again, so that only the trials that win need more.
template <class Real>
SHOAL_INLINE void keep_parents(const PairedRows<Real>& search, const Tile& tile) {
  const std::ptrdiff_t first = search.slot(tile.trial(0));
  const auto* parents = &search.parents[first];
  Fitness* fitness = search.fitness.data() + first;
  int* rows = search.rows.data() + first;
  for (std::ptrdiff_t k = 0, count = tile.count; k < count; ++k) {
    fitness[k] = parents[k].fitness;
    rows[k] = static_cast<int>(parents[k].row);
  }
}

// compare(the trial's fitness, its parent's) for each trial, as bits. It takes single keys, and vectors of them.
template <class Real, class Compare>
SHOAL_INLINE std::uint64_t against_parents(const PairedRows<Real>& search, const Tile& tile, Compare compare) {
  constexpr int width = lane_count<Doubles>;
  const auto* parents = &search.parents[search.slot(tile.trial(0))];
  const int count = tile.count;
  if (count < width)
    return bits_where(count, [&](auto k) { return compare(tile.outcomes[k], parents[k].fitness) != 0; });
  std::uint64_t bits = 0;
  for (int next = 0; next < count; next += width) {
    const std::ptrdiff_t k = min(next, count - width);
    bits |= compare(load_keys(tile.outcomes + k), gather_keys([&](int n) { return &parents[k + n].fitness; })) << k;
  }
  return bits;
}

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
