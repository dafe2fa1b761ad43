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

// Several sums that one pass makes together.
template <int size>
struct Sums {
  double of[size];

  friend SHOAL_INLINE Sums operator+(Sums a, const Sums& b) {
    SHOAL_UNROLL
    for (int k = 0; k < size; ++k) a.of[k] += b.of[k];
    return a;
  }
};

// One of the test functions' three operations, chosen at run time.
struct AnyOperation {
  int which;

  static SHOAL_INLINE AnyOperation of(Add /*operation*/) { return {0}; }
  static SHOAL_INLINE AnyOperation of(Multiply /*operation*/) { return {1}; }
  static SHOAL_INLINE AnyOperation of(Largest /*operation*/) { return {2}; }

  template <class V>
  SHOAL_INLINE V operator()(V a, V b) const {
    return which == 0 ? a + b : (which == 1 ? a * b : max(a, b));
  }
};

// Calls use(operation) with one that the compiler knows, for a stretch of many steps.
SHOAL_HOST_OR_DEVICE
template <class Operation, class Use>
SHOAL_INLINE auto with_known(Operation operation, Use use) {
  if constexpr (std::is_same_v<Operation, AnyOperation>) {
    return operation.which == 0 ? use(Add{}) : (operation.which == 1 ? use(Multiply{}) : use(Largest{}));
  } else {
    return use(operation);
  }
}

template <class V, class Operation>
SHOAL_INLINE V identity_of([[maybe_unused]] Operation combine) {
  if constexpr (requires { V::of; }) {
    return V{};
  } else if constexpr (std::is_same_v<Operation, AnyOperation>) {
    return combine.which == 1 ? V(1) : V(0);
  } else {
    return splat<V>(Operation::identity);
  }
}

// Calls use(operation) for a shoal::Combination.
template <class Use>
double with_operation(int combination, Use use) {
  return combination == 0 ? use(Add{}) : (combination == 1 ? use(Multiply{}) : use(Maximum{}));
}

// Combines term(0), ..., term(count - 1) from left to right, starting from the identity.
SHOAL_HOST_OR_DEVICE
template <class V, class Operation, class Term>
SHOAL_INLINE V fold_in_line(int count, Operation combine, Term term) {
  V result = identity_of<V>(combine);
  for (int j = 0; j < count; ++j) result = combine(result, term(j));
  return result;
}

// The partial results' meeting.
template <class Partials, class Operation>
SHOAL_INLINE auto butterfly(Partials partial, Operation combine) {
  const auto four = [&](int l) {
    return combine(combine(partial[l], partial[l + 16]), combine(partial[l + 8], partial[l + 24]));
  };
  return combine(combine(combine(four(0), four(4)), combine(four(2), four(6))),
                 combine(combine(four(1), four(5)), combine(four(3), four(7))));
}

// It is the same for every function, so it is compiled once.
template <class Partials, class Operation>
SHOAL_OUTLINE auto join_partials(Partials partial, Operation combine) {
  return butterfly(partial, combine);
}

// Partial result l.
SHOAL_HOST_OR_DEVICE
template <class V, class Operation, class Term>
SHOAL_INLINE V partial_result(int count, int l, Operation combine, Term term) {
  V partial = identity_of<V>(combine);
  int j = l;
  if constexpr (requires { V::of; }) {  // over a whole island, so several loads should be under way at once
    SHOAL_ROLLED
    for (; j + 3 * fold_width < count; j += 4 * fold_width) {
      SHOAL_UNROLL
      for (int k = 0; k < 4; ++k) partial = combine(partial, term(j + k * fold_width));
    }
  }
  SHOAL_ROLLED
  for (; j < count; j += fold_width) partial = combine(partial, term(j));
  return partial;
}

// What a fold's partial results come to. Those of a short fold are its terms.
template <class Number, class Operation>
SHOAL_INLINE Number joined(const Number* partials, int count, Operation combine) {
  if (count > fold_width) return butterfly(partials, combine);
  return fold_in_line<Number>(count, combine, [&](int l) { return partials[l]; });
}

// One thread's part in a fold that `lanes` threads share. It asks for partial results, from that of its own lane on,
// and joins them as far as it can without another thread. They come in the order in which they meet, so five registers
// hold them, where fold_alone's array would be on a GPU's stack.
template <class V>
class FoldShare {
 public:
  template <class Operation>
  SHOAL_INLINE FoldShare(int lane, Operation combine) : value(identity_of<V>(combine)), wanted(lane) {}

  // Each returns whether it wants another. This is for a long fold.
  template <class Operation>
  SHOAL_INLINE bool take(V partial, int lanes, Operation combine) {
    value = partial;
    bool waits = false;
    const auto meets = [&](int distance, V& waiting) SHOAL_INLINE_LAMBDA {
      if (distance < lanes) return false;
      wanted ^= distance;
      waits = (wanted & distance) != 0;
      if (waits) waiting = value;
      if (!waits) value = combine(waiting, value);
      return !waits;
    };
    if (meets(16, at_16_) && meets(8, at_8_) && meets(4, at_4_) && meets(2, at_2_)) meets(1, at_1_);
    return waits;
  }

  // For the only thread of a short fold.
  template <class Operation>
  SHOAL_INLINE bool take_in_line(V partial, int count, Operation combine) {
    value = combine(value, partial);
    return ++wanted < count;
  }

  // For the only thread of any fold.
  template <class Operation>
  SHOAL_INLINE bool take_alone(V partial, int count, Operation combine) {
    return count > fold_width ? take(partial, 1, combine) : take_in_line(partial, count, combine);
  }

  V value;
  int wanted;

 private:
  V at_16_{}, at_8_{}, at_4_{}, at_2_{}, at_1_{};
};

// For a team with fold_partials(count, operation, partial), where partial(l) makes partial result l.
SHOAL_HOST_OR_DEVICE
template <class Team, class Operation, class Term>
SHOAL_INLINE auto fold_as_team(const Team& team, int count, Operation combine, Term term) {
  return team.fold_partials(count, combine, [&](int l) SHOAL_INLINE_LAMBDA {
    return partial_result<decltype(term(0))>(count, l, combine, term);
  });
}

// The one order, on one thread.
SHOAL_HOST_OR_DEVICE
template <class V, class Operation, class Term>
SHOAL_INLINE V fold_alone(int count, Operation combine, Term term) {
  if (count <= fold_width) return fold_in_line<V>(count, combine, term);
  V partial[fold_width];
  for (V& value : partial) value = identity_of<V>(combine);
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
        terms[l + k] = made.vectors[k];
        if (l + k >= next) in_line = combine(in_line, made.vectors[k]);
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
