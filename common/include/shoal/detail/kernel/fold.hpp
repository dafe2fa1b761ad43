// The one order of summation, which depends on the number of terms alone.
//
// Up to 32 terms are combined from left to right. With more, term j goes to partial result j mod 32, and the partial
// results meet in a butterfly (l with l + 16, then l + 8, ...), which is what a warp does with shuffles.
#pragma once

#include <shoal/detail/kernel/lanes.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int fold_width = 32;

// Each operation is commutative to the bit, as a butterfly needs.
struct Add {
  static constexpr int identity = 0;
  template <class V>
  SHOAL_INLINE V operator()(V a, V b) const {
    return a + b;
  }
};

struct Multiply {
  static constexpr int identity = 1;
  template <class V>
  SHOAL_INLINE V operator()(V a, V b) const {
    return a * b;
  }
};

// For terms that are neither negative nor NaN.
struct Largest {
  static constexpr int identity = 0;
  template <class V>
  SHOAL_INLINE V operator()(V a, V b) const {
    return max(a, b);
  }
};

// Combines term(0), ..., term(count - 1) from left to right, starting from the identity.
SHOAL_HOST_OR_DEVICE
template <class V, class Operation, class Term>
SHOAL_INLINE V fold_in_line(int count, Operation combine, Term term) {
  V result = splat<V>(Operation::identity);
  for (int j = 0; j < count; ++j) result = combine(result, term(j));
  return result;
}

// The one order, on one thread.
SHOAL_HOST_OR_DEVICE
template <class V, class Operation, class Term>
SHOAL_INLINE V fold_alone(int count, Operation combine, Term term) {
  if (count <= fold_width) return fold_in_line<V>(count, combine, term);
  V partial[fold_width];
  for (V& value : partial) value = splat<V>(Operation::identity);
  for (int j = 0; j < count; ++j) partial[j & (fold_width - 1)] = combine(partial[j & (fold_width - 1)], term(j));
  for (int half = fold_width / 2; half > 0; half /= 2) {
    for (int l = 0; l < half; ++l) partial[l] = combine(partial[l], partial[l + half]);
  }
  return partial[0];
}

}  // namespace shoal::detail::inline SHOAL_TARGET
