// Rows as columns: vectors with a row in each lane.
#pragma once

#include "lane_moves.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

#if SHOAL_VECTOR_BYTES

template <class Real>
inline constexpr int columns_at_once = 16 / sizeof(Real);

// The columns from j on. Loads put each 128 bits of a row in their place, which leaves only the cheap shuffles.
template <class Real>
SHOAL_INLINE void load_columns(const Real* const* rows, std::ptrdiff_t j,
                               Lanes<Real> (&columns)[columns_at_once<Real>]) {
  constexpr int width = lane_count<Lanes<Real>>;
  constexpr int cells = columns_at_once<Real>;
  SHOAL_UNROLL
  for (int r = 0; r < cells; ++r) columns[r] = load_pieces<Real, cells>([&](int k) { return rows[k * cells + r] + j; });
  SHOAL_UNROLL
  for (int done = 1; done < cells; done *= 2) {
    Lanes<Real> next[cells];
    SHOAL_UNROLL
    for (int r = 0; r < cells / 2; ++r) {
      next[2 * r] = shuffled<width, unpacking<width, cells, 0>>(columns[r], columns[r + cells / 2]);
      next[2 * r + 1] = shuffled<width, unpacking<width, cells, 1>>(columns[r], columns[r + cells / 2]);
    }
    SHOAL_UNROLL
    for (int r = 0; r < cells; ++r) columns[r] = next[r];
  }
}

#else

template <class Real>
inline constexpr int columns_at_once = 1;

template <class Real>
SHOAL_INLINE void load_columns(const Real* const* rows, std::ptrdiff_t j, Real (&columns)[1]) {
  columns[0] = rows[0][j];
}

#endif

template <class Real>
SHOAL_INLINE void transpose(const Real* const* rows, int dim, Lanes<Real>* columns) {
  constexpr int cells = columns_at_once<Real>;
  const Real* group[lane_count<Lanes<Real>>];
  SHOAL_UNROLL
  for (int k = 0; k < lane_count<Lanes<Real>>; ++k) group[k] = rows[k];
  std::ptrdiff_t j = 0;
  do {
    Lanes<Real> square[cells];
    load_columns(+group, j, square);
    SHOAL_UNROLL
    for (int r = 0; r < cells; ++r) columns[j + r] = square[r];
    j += cells;
  } while (j < dim);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
