// A Point (functions/catalogue_data.hpp) for up to a vector's worth of long rows. A fold goes along each row as a warp
// would, with its 32 partial results in registers, and gives row k's result in lane k.
#pragma once

#include <shoal/detail/kernel/fold.hpp>

#include "tile_functions.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// Of every `cells` lanes, the lower or the upper half.
template <int cells, int half>
constexpr int halves(int k) {
  return k / (cells / 2) * cells + k % (cells / 2) + half * cells / 2;
}

// Whole vectors are read, and so a little past each row. tile_layout() leaves room for that.
template <class Precision>
class LongRows {
 public:
  using Real = Precision;
  using Value = Lanes<Real>;
  static constexpr bool may_be_short = false;

  // Of `count` rows, the first vector's worth is meant. `spare` has room for a shifted copy of one. Folds must have at
  // least fold_width terms.
  SHOAL_INLINE LongRows(const Real* const* rows, int count, int dim, Real* spare)
      : rows_(rows), count_(count), dim_(dim), spare_(spare) {}

  SHOAL_INLINE int dim() const { return dim_; }
  // Only for a term: coordinates from j on, of the row that is being folded.
  SHOAL_INLINE Value operator()(std::ptrdiff_t j) const { return load_lanes<Value>(row_ + j); }

  SHOAL_INLINE void shift(const Span<Real> offset, const Span<Real> plain_optimum) {
    offset_ = offset.data();
    plain_optimum_ = plain_optimum.data();
  }

  template <class Operation, class Term>
  SHOAL_INLINE Value fold(int count, Operation /*combine*/, Term term) const {
    const int whole = count / fold_width * fold_width;
    return joined<Operation>([&](int k) SHOAL_INLINE_LAMBDA {
      Partials<Operation> partials;
      walk<vectors>(k, whole, [&](int first) SHOAL_INLINE_LAMBDA {
        SHOAL_UNROLL
        for (int v = 0; v < vectors; ++v) partials.take(v, term(first + v * width));
      });
      return partials.template finish<vectors>(count - whole, [&](int v) { return term(whole + v * width); });
    });
  }

  // The ends of the rows, which would not fill their bundles, are put together.
  template <class Operation, class Term>
  SHOAL_INLINE Value fold_bundles(Operation /*combine*/, Term term) const {
    constexpr int step = vectors > bundle_size ? vectors : bundle_size;
    const int whole = dim_ / (step * width) * (step * width);
    const int end_vectors = (dim_ - whole + width - 1) / width;
    Value begun[width][vectors];
    Value ends[width * step + bundle_size];
    Value* end = ends;
    for (int k = 0; k < min(count_, +width); ++k) {
      Partials<Operation> partials;
      walk<step>(k, whole, [&](int first) SHOAL_INLINE_LAMBDA {
        SHOAL_UNROLL
        for (int v = 0; v < step; v += bundle_size) {
          Bundle<Value> made =
              term(bundled([&](int n) SHOAL_INLINE_LAMBDA { return (*this)(first + (v + n) * width); }));
          SHOAL_UNROLL
          for (int n = 0; n < bundle_size; ++n) partials.take(v + n, made.vectors[n]);
        }
      });
      SHOAL_UNROLL
      for (int v = 0; v < vectors; ++v) begun[k][v] = partials.partial[v];
      for (int v = 0; v < end_vectors; ++v) *end++ = in_turn((*this)(whole + v * width));
    }

    SHOAL_UNROLL
    for (int n = 0; n < bundle_size; ++n) end[n] = Value{};
    for (Value* next = ends; next < end; next += bundle_size) {
      Bundle<Value> made = term(bundled([&](int n) SHOAL_INLINE_LAMBDA { return next[n]; }));
      SHOAL_UNROLL
      for (int n = 0; n < bundle_size; ++n) next[n] = made.vectors[n];
    }

    return joined<Operation>([&](int k) SHOAL_INLINE_LAMBDA {
      Partials<Operation> partials;
      SHOAL_UNROLL
      for (int v = 0; v < vectors; ++v) partials.partial[v] = begun[k][v];
      return partials.template finish<step>(dim_ - whole, [&](int v) { return ends[k * end_vectors + v]; });
    });
  }

 private:
  static constexpr int width = lane_count<Value>;
  static constexpr int vectors = fold_width / width;

  template <class Operation>
  struct Partials {
    Value partial[vectors];

    SHOAL_INLINE Partials() {
      SHOAL_UNROLL
      for (Value& value : partial) value = splat<Value>(Operation::identity);
    }

    SHOAL_INLINE void take(int v, Value terms) { partial[v % vectors] = Operation{}(partial[v % vectors], terms); }

    // Takes `count` more terms from at most `most` vectors, and runs the butterfly down to one vector.
    template <int most, class Terms>
    SHOAL_INLINE Value finish(int count, Terms terms) {
      const Value left = splat<Value>(count);
      SHOAL_UNROLL
      for (int v = 0; v < most; ++v) {
        if (count <= v * width) break;
        const Value place = lane_numbers<Value>() + static_cast<Real>(v * width);
        take(v, place < left ? terms(v) : splat<Value>(Operation::identity));
      }
      SHOAL_UNROLL
      for (int half = vectors / 2; half > 0; half /= 2) {
        SHOAL_UNROLL
        for (int v = 0; v < half; ++v) take(v, partial[v + half]);
      }
      return partial[0];
    }
  };

  // Turns to row k, and calls work(first) for each `step` vectors below `end`, while it fetches those of the next row.
  template <int step, class Work>
  SHOAL_INLINE void walk(int k, int end, Work work) const {
    row_ = rows_[k];
    if (offset_ != nullptr) shift_row();
    const Real* next_row = rows_[min(k + 1, count_ - 1)];
    for (int first = 0; first < end; first += step * width) {
      SHOAL_UNROLL
      for (int j = 0; j < step * width; j += 64 / sizeof(Real)) __builtin_prefetch(next_row + first + j);
      work(first);
    }
  }

  SHOAL_INLINE void shift_row() const {
    for (int next = 0; next < dim_; next += width) {
      const int j = min(next, dim_ - width);
      store_lanes(spare_ + j, ((*this)(j)-load_lanes<Value>(offset_ + j)) + load_lanes<Value>(plain_optimum_ + j));
    }
    row_ = spare_;
  }

  // The rest of the butterfly, for all rows together.
  template <class Operation, class OfRow>
  SHOAL_INLINE Value joined(OfRow of_row) const {
    Value results[width];
    SHOAL_UNROLL
    for (Value& result : results) result = in_turn(Value{});
    for (int k = 0; k < min(count_, +width); ++k) results[k] = of_row(k);
    return halved<Operation, width>(results);
  }

  // There are `cells` vectors, in which each row has `cells` lanes.
  template <class Operation, int cells>
  static SHOAL_INLINE Value halved(const Value* results) {
    if constexpr (cells == 1) {
      return results[0];
    } else {
      Value next[cells / 2];
      SHOAL_UNROLL
      for (int k = 0; k < cells / 2; ++k) {
        next[k] = Operation{}(shuffled<width, halves<cells, 0>>(results[2 * k], results[2 * k + 1]),
                              shuffled<width, halves<cells, 1>>(results[2 * k], results[2 * k + 1]));
      }
      return halved<Operation, cells / 2>(next);
    }
  }

  const Real* const* rows_;
  int count_;
  int dim_;
  Real* spare_;
  const Real* offset_ = nullptr;
  const Real* plain_optimum_ = nullptr;
  mutable const Real* row_ = nullptr;
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
