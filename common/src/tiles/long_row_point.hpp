// A Point (functions/catalogue_data.hpp) for one long row, with neighbouring coordinates in the lanes. Its fold is a
// warp's: the 32 partial results sit in registers. Only lane 0 of a function's result means anything.
#pragma once

#include <utility>

#include <shoal/detail/kernel/fold.hpp>

#include "tile_functions.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

template <class Precision>
class LongRowPoint {
 public:
  using Real = Precision;
  using Value = Lanes<Real>;
  static constexpr bool may_be_short = false;

  // `spare` has room for a shifted copy. Folds must have more than fold_width terms.
  LongRowPoint(const Real* row, int dim, Real* spare) : row_(row), dim_(dim), spare_(spare) {}

  SHOAL_INLINE int dim() const { return dim_; }
  SHOAL_INLINE Value operator()(int j) const { return load_lanes<Value>(row_ + j); }

  SHOAL_INLINE void shift(const Span<Real> offset, const Span<Real> plain_optimum) {
    for (int next = 0; next < dim_; next += width) {
      const int j = min(next, dim_ - width);
      store_lanes(spare_ + j,
                  ((*this)(j)-load_lanes<Value>(offset.data() + j)) + load_lanes<Value>(plain_optimum.data() + j));
    }
    row_ = spare_;
  }

  // Whole vectors are read, and so a little past the row. tile_layout() leaves room for that.
  template <class Operation, class Term>
  SHOAL_INLINE Value fold(int count, Operation combine, Term term) const {
    return fold_by<1>(count, combine, [&](int j, Value* terms) SHOAL_INLINE_LAMBDA { terms[0] = term(j); });
  }

  template <class Operation, class Term>
  SHOAL_INLINE Value fold_bundles(Operation combine, Term term) const {
    if constexpr (vectors < bundle_size) {
      return fold(dim_, combine, [&](int j) { return term((*this)(j)); });
    } else {
      return fold_by<bundle_size>(dim_, combine, [&](int j, Value* terms) SHOAL_INLINE_LAMBDA {
        Bundle<Value> made = term(bundled([&](int k) SHOAL_INLINE_LAMBDA { return (*this)(j + k * width); }));
        SHOAL_UNROLL
        for (int k = 0; k < bundle_size; ++k) terms[k] = made.part[k];
      });
    }
  }

 private:
  static constexpr int width = lane_count<Value>;
  static constexpr int vectors = fold_width / width;
  static constexpr std::make_integer_sequence<int, width> lanes{};

  // make(j, terms) gives `group` vectors of terms, from j on.
  template <int group, class Operation, class Make>
  SHOAL_INLINE Value fold_by(int count, Operation combine, Make make) const {
    const Value identity = splat<Value>(Operation::identity);
    Value partial[vectors];
    SHOAL_UNROLL
    for (Value& value : partial) value = identity;
    Value terms[group];
    int first = 0;
    for (; first + fold_width <= count; first += fold_width) {
      SHOAL_UNROLL
      for (int v = 0; v < vectors; ++v) {
        if (v % group == 0) make(first + v * width, terms);
        partial[v] = combine(partial[v], terms[v % group]);
      }
    }
    const Value left = splat<Value>(count - first);
    SHOAL_UNROLL
    for (int v = 0; v < vectors; ++v) {
      if (first + v * width >= count) break;
      if (v % group == 0) make(first + v * width, terms);
      const Value place = lane_numbers<Value>() + static_cast<Real>(v * width);
      partial[v] = combine(partial[v], place < left ? terms[v % group] : identity);
    }
    SHOAL_UNROLL
    for (int half = vectors / 2; half > 0; half /= 2) {
      SHOAL_UNROLL
      for (int v = 0; v < half; ++v) partial[v] = combine(partial[v], partial[v + half]);
    }
    return butterfly<width / 2>(partial[0], combine, lanes);
  }

  template <int half, class Operation, int... k>
  static SHOAL_INLINE Value butterfly(Value x, Operation combine,
                                      [[maybe_unused]] std::integer_sequence<int, k...> sequence) {
    x = combine(x, __builtin_shufflevector(x, x, (k ^ half)...));
    if constexpr (half > 1) return butterfly<half / 2>(x, combine, sequence);
    return x;
  }

  const Real* row_;
  int dim_;
  Real* spare_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
