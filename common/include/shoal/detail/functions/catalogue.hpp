// Every built-in function behind one call, so that a back end is compiled for one objective type.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/functions/cec2022.hpp>
#include <shoal/detail/functions/formula.hpp>
#include <shoal/detail/functions/network.hpp>
#include <shoal/detail/functions/otsu.hpp>
#include <shoal/detail/functions/spring.hpp>
#include <shoal/detail/functions/test_functions.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_INLINE Outcome<V> evaluate_kind(const Catalogue<typename Point::Real>& catalogue, Point x) {
  if constexpr (Point::may_be_short) {
    if (catalogue.kind == FunctionKind::spring) return spring<V>(x(0), x(1), x(2));
    if (catalogue.kind == FunctionKind::cec2022) return {cec2022(catalogue, x), V{}};
    if (catalogue.kind == FunctionKind::otsu) return {otsu(catalogue, x), V{}};
  }
  if (catalogue.kind == FunctionKind::network) return {network(catalogue, x), V{}};
  if (catalogue.kind == FunctionKind::formula) {
    SpanCursor<std::int32_t> program{catalogue.integers};
    return {run_formula(program, catalogue.reals, x), V{}};
  }
  return {test_problem(catalogue, x), V{}};
}

// `noise` is uniform in [0, 1) if the function is noisy. The violation is never NaN.
SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE Outcome<V> evaluate_catalogue(const Catalogue<typename Point::Real>& catalogue, Point x, V noise) {
  // First, since a shift may overwrite the coordinates.
  const V violation = formula_violation(catalogue, x);
  Outcome<V> outcome = evaluate_kind(catalogue, x);
  if (catalogue.noisy) outcome.value += noise;
  return {outcome.value, infinite_if_nan(outcome.violation + violation)};
}

}  // namespace shoal::detail::inline SHOAL_TARGET
