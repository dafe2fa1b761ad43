// The one order of summation, which depends on the number of terms alone.
//
// Up to 32 terms are combined from left to right. With more, term j goes to partial result j mod 32, and the partial
// results meet in a butterfly (l with l + 16, then l + 8, ...), which is what a warp does with shuffles.
#pragma once

#include <shoal/detail/kernel/bundle.hpp>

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

// NaN if either is.
template <class V>
SHOAL_INLINE V strict_max(V a, V b) {
  return abs(a) >= V{} ? max(a, b) : a;
}

// For terms of any sign. Commutative to the bit if no term is -0.
struct Maximum {
  static constexpr double identity = -__builtin_huge_val();
  template <class V>
  SHOAL_INLINE V operator()(V a, V b) const {
    return strict_max(a, b);
  }
};

// Calls use(operation) for a shoal::Combination.
template <class Use>
double with_operation(int combination, Use use) {
  return combination == 0 ? use(Add{}) : (combination == 1 ? use(Multiply{}) : use(Maximum{}));
}

// Combines term(0), ..., term(count - 1) from left to right, starting from the identity.
SHOAL_HOST_OR_DEVICE
template <class V, class Operation, class Term>
SHOAL_INLINE V fold_in_line(int count, Operation combine, Term term) {
  V result = splat<V>(Operation::identity);
  for (int j = 0; j < count; ++j) result = combine(result, term(j));
  return result;
}

// The partial results' meeting. It is the same for every function, so it is compiled once.
template <class Partials, class Operation>
SHOAL_OUTLINE auto join_partials(Partials partial, Operation combine) {
  const auto four = [&](int l) {
    return combine(combine(partial[l], partial[l + 16]), combine(partial[l + 8], partial[l + 24]));
  };
  return combine(combine(combine(four(0), four(4)), combine(four(2), four(6))),
                 combine(combine(four(1), four(5)), combine(four(3), four(7))));
}

// The one order, on one thread.
SHOAL_HOST_OR_DEVICE
template <class V, class Operation, class Term>
SHOAL_INLINE V fold_alone(int count, Operation combine, Term term) {
  if (count <= fold_width) return fold_in_line<V>(count, combine, term);
  V partial[fold_width];
  for (V& value : partial) value = splat<V>(Operation::identity);
  for (int first = 0; first < count; first += fold_width) {
    for (int l = 0, end = min(+fold_width, count - first); l < end; ++l)
      partial[l] = combine(partial[l], term(first + l));
  }
  return join_partials(+partial, combine);
}

// Combines term(x(j)) for every coordinate of a Point (functions/catalogue_data.hpp). It pays for a costly term, which
// on a CPU is given a Bundle of coordinates.
SHOAL_HOST_OR_DEVICE
template <class Point, class Operation, class Term, class V = typename Point::Value>
SHOAL_INLINE V fold_coordinates(const Point& x, Operation combine, Term term) {
  if constexpr (lane_count<V> == 1) {
    return x.fold(x.dim(), combine, [&](int j) { return term(x(j)); });
  } else {
    return x.fold_bundles(combine, term);
  }
}

#if SHOAL_VECTOR_BYTES
// That, for a Point with an individual in each lane.
template <class Point, class Operation, class Term, class V = typename Point::Value>
SHOAL_INLINE V fold_bundles_across(const Point& x, Operation combine, Term term) {
  const int count = x.dim();
  if (count < bundle_size) return fold_in_line<V>(count, combine, [&](int j) { return term(x(j)); });
  V room[bundle_size + fold_width];
  V* terms = room + bundle_size;  // a last, short bundle begins early, and makes some terms again
  V partial[fold_width];
  for (int first = 0;; first += fold_width) {
    const int length = min(+fold_width, count - first);
    V in_line = splat<V>(Operation::identity);
    for (int next = 0; next < length; next += bundle_size) {
      const int l = min(next, length - bundle_size);
      Bundle<V> made = term(bundled([&](int k) SHOAL_INLINE_LAMBDA { return x(first + l + k); }));
      SHOAL_UNROLL
      for (int k = 0; k < bundle_size; ++k) {
        terms[l + k] = made.part[k];
        if (l + k >= next) in_line = combine(in_line, made.part[k]);
      }
    }
    if (count <= fold_width) return in_line;
    for (int l = 0; l < length; ++l)
      partial[l] = combine(first == 0 ? splat<V>(Operation::identity) : partial[l], terms[l]);
    if (first + length == count) return join_partials(+partial, combine);
  }
}
#endif

}  // namespace shoal::detail::inline SHOAL_TARGET
