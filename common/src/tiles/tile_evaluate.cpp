// The catalogue on a CPU. Rows are transposed so that each lane holds an individual: functions then need no masks and
// no sums across lanes, whatever the dimension.
#include <utility>

#include <shoal/detail/functions/catalogue.hpp>
#include <shoal/detail/kernel/fold.hpp>

#include "tile_functions.hpp"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

template <class Precision>
class ColumnPoint {
 public:
  using Real = Precision;
  using Value = Lanes<Real>;
  static constexpr bool may_be_short = true;

  ColumnPoint(Value* columns, int dim) : columns_(columns), dim_(dim) {}

  SHOAL_INLINE int dim() const { return dim_; }
  SHOAL_INLINE Value operator()(int j) const { return columns_[j]; }
  SHOAL_INLINE void shift(const Span<Real> offset, const Span<Real> plain_optimum) {
    for (int j = 0; j < dim_; ++j) columns_[j] = (columns_[j] - offset[j]) + plain_optimum[j];
  }
  template <class Operation, class Term>
  SHOAL_INLINE Value fold(int count, Operation combine, Term term) const {
    return fold_alone<Value>(count, combine, term);
  }

 private:
  Value* columns_;
  int dim_;
};

// Swaps the off-diagonal blocks of width `step`, and then those of every smaller width.
template <int step, class V, int... k>
SHOAL_INLINE void transpose([[maybe_unused]] V (&square)[sizeof...(k)], std::integer_sequence<int, k...> lanes) {
  if constexpr (step > 0) {
    constexpr int n = sizeof...(k);
#pragma GCC unroll 16
    for (int r = 0; r < n; ++r) {
      if ((r & step) != 0) continue;
      const V a = square[r];
      const V b = square[r + step];
      square[r] = __builtin_shufflevector(a, b, ((k & step) != 0 ? n + k - step : k)...);
      square[r + step] = __builtin_shufflevector(a, b, ((k & step) != 0 ? n + k : k + step)...);
    }
    transpose<step / 2>(square, lanes);
  } else {
    static_cast<void>(lanes);
  }
}

template <class V>
SHOAL_INLINE RealOf<V> lane(V value, [[maybe_unused]] int k) {
  if constexpr (lane_count<V> == 1) {
    return value;
  } else {
    return value[k];
  }
}

}  // namespace

template <class Real>
void evaluate_rows(const Catalogue<Real>& catalogue, int dim, const Real* const* rows, const Real* noise, int count,
                   Lanes<Real>* columns, Fitness* outcomes) {
  using V = Lanes<Real>;
  constexpr int width = lane_count<V>;
  for (int first = 0; first < count; first += width) {
    const Real* group[width];
    for (int k = 0; k < width; ++k) group[k] = rows[min(first + k, count - 1)];
    for (int j = 0; j < dim; j += width) {
      V square[width];
#pragma GCC unroll 16
      for (int k = 0; k < width; ++k) square[k] = load_lanes<V>(group[k] + j);
      transpose<width / 2>(square, std::make_integer_sequence<int, width>{});
#pragma GCC unroll 16
      for (int k = 0; k < width; ++k) columns[j + k] = square[k];
    }
    const Outcome<V> outcome =
        evaluate_catalogue(catalogue, ColumnPoint<Real>(columns, dim), load_lanes<V>(noise + first));
    for (int k = 0; k < width; ++k) outcomes[first + k] = {lane(outcome.violation, k), lane(outcome.value, k)};
  }
}

template void evaluate_rows(const Catalogue<double>&, int, const double* const*, const double*, int, Lanes<double>*,
                            Fitness*);
template void evaluate_rows(const Catalogue<float>&, int, const float* const*, const float*, int, Lanes<float>*,
                            Fitness*);

}  // namespace shoal::detail::inline SHOAL_TARGET
