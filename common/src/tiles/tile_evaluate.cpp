// The catalogue on a CPU. Rows are usually transposed so that each lane holds an individual: functions then need no
// masks and no sums across lanes, whatever the dimension. The simplest functions read long rows as they lie instead.
#include <utility>

#include <shoal/detail/functions/catalogue.hpp>
#include <shoal/detail/kernel/fold.hpp>

#include "long_row_point.hpp"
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
    SHOAL_UNROLL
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

template <class Real>
void evaluate_across(const Catalogue<Real>& catalogue, int dim, const Real* const* rows, const Real* noise, int count,
                     Lanes<Real>* columns, Fitness* outcomes) {
  using V = Lanes<Real>;
  constexpr int width = lane_count<V>;
  for (int first = 0; first < count; first += width) {
    const Real* group[width];
    SHOAL_UNROLL
    for (int k = 0; k < width; ++k) group[k] = rows[min(first + k, count - 1)];
    for (int j = 0; j < dim; j += width) {
      V square[width];
      SHOAL_UNROLL
      for (int k = 0; k < width; ++k) square[k] = load_lanes<V>(group[k] + j);
      transpose<width / 2>(square, std::make_integer_sequence<int, width>{});
      SHOAL_UNROLL
      for (int k = 0; k < width; ++k) columns[j + k] = square[k];
    }
    Real group_noise[width] = {};
    if (catalogue.noisy) {
      for (int k = 0; k < min(width, count - first); ++k) group_noise[k] = noise[first + k];
    }
    Outcome<V> outcome = evaluate_catalogue(catalogue, ColumnPoint<Real>(columns, dim), load_lanes<V>(group_noise));
    SHOAL_UNROLL
    for (int k = 0; k < width; ++k) outcomes[first + k] = {lane(outcome.violation, k), lane(outcome.value, k)};
  }
}

// Returns false, having done nothing, unless the function and the dimension suit that.
template <class Real>
bool evaluate_along([[maybe_unused]] const Catalogue<Real>& catalogue, [[maybe_unused]] int dim,
                    [[maybe_unused]] const Real* const* rows, [[maybe_unused]] int count, [[maybe_unused]] Real* spare,
                    [[maybe_unused]] Fitness* outcomes) {
#if SHOAL_VECTOR_BYTES
  constexpr int shortest = 12 * lane_count<Lanes<Real>>;
  if (dim < shortest || !catalogue.constraint_code.empty() || !treats_coordinates_alike(test_kind(catalogue)))
    return false;
  for (int k = 0; k < count; ++k) {
    LongRowPoint<Real> x(rows[k], dim, spare);
    if (!catalogue.shift.empty()) x.shift(catalogue.shift, catalogue.plain_optimum);
    outcomes[k] = {0, with_bias(catalogue, uniform_test_function(test_kind(catalogue), x))[0]};
  }
  return true;
#else
  return false;
#endif
}

}  // namespace

template <class Real>
void evaluate_rows(const Catalogue<Real>& catalogue, HostCall host, int dim, const Real* const* rows, const Real* noise,
                   int count, Lanes<Real>* spare, Fitness* outcomes) {
  if (catalogue.kind == FunctionKind::none && catalogue.constraint_code.empty()) {
    for (int k = 0; k < count; ++k) outcomes[k] = {0, 0};
  } else if (!evaluate_along(catalogue, dim, rows, count, reinterpret_cast<Real*>(spare), outcomes)) {
    evaluate_across(catalogue, dim, rows, noise, count, spare, outcomes);
  }
  if (host.amend == nullptr) return;
  for (int k = 0; k < count; ++k) host.amend(host.context, rows[k], reinterpret_cast<double*>(spare), outcomes[k]);
}

template void evaluate_rows(const Catalogue<double>&, HostCall, int, const double* const*, const double*, int,
                            Lanes<double>*, Fitness*);
template void evaluate_rows(const Catalogue<float>&, HostCall, int, const float* const*, const float*, int,
                            Lanes<float>*, Fitness*);

}  // namespace shoal::detail::inline SHOAL_TARGET
