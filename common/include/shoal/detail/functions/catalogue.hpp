// Every built-in function behind one call, or a family of them.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/functions/cec2022.hpp>
#include <shoal/detail/functions/formula.hpp>
#include <shoal/detail/functions/network.hpp>
#include <shoal/detail/functions/otsu.hpp>
#include <shoal/detail/functions/spring.hpp>
#include <shoal/detail/functions/test_functions.hpp>
#include <shoal/detail/records.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// A GPU's kernel has the registers and the stack of the hungriest function that it may call, so there is one for each
// of these. All but the first can also judge constraint formulas.
enum class Family : std::uint8_t {
  classic,  // the test functions, which need no stack
  formula,  // a formula, or a test function with constraints
  network,
  cec2022,
  small,  // the spring and Otsu's criterion
  any
};

template <class Real>
Family family_of(const Catalogue<Real>& catalogue) {
  switch (catalogue.kind) {
    case FunctionKind::formula:
      return Family::formula;
    case FunctionKind::network:
      return Family::network;
    case FunctionKind::cec2022:
      return Family::cec2022;
    case FunctionKind::spring:
    case FunctionKind::otsu:
      return Family::small;
    default:
      return catalogue.constraint_code.empty() ? Family::classic : Family::formula;
  }
}

template <Family family, Family member>
inline constexpr bool includes = family == member || family == Family::any;

SHOAL_HOST_OR_DEVICE
template <Family family, class Point, class V = typename Point::Value>
SHOAL_INLINE Outcome<V> evaluate_kind(const Catalogue<typename Point::Real>& catalogue, Point x) {
  if constexpr (includes<family, Family::small> && Point::may_be_short) {
    if (catalogue.kind == FunctionKind::spring) return spring<V>(x(0), x(1), x(2));
    if (catalogue.kind == FunctionKind::otsu) return {otsu(catalogue, x), V{}};
  }
  if constexpr (includes<family, Family::cec2022> && Point::may_be_short) {
    if (catalogue.kind == FunctionKind::cec2022) return {cec2022(catalogue, x), V{}};
  }
  if constexpr (includes<family, Family::network>) {
    if (catalogue.kind == FunctionKind::network) return {network(catalogue, x), V{}};
  }
  if constexpr (includes<family, Family::formula>) {
    if (catalogue.kind == FunctionKind::formula) {
      SpanCursor<std::int32_t> program{catalogue.integers};
      return {run_formula(program, catalogue.reals, x), V{}};
    }
  }
  if constexpr (family == Family::classic || includes<family, Family::formula>) {
    return {test_problem(catalogue, x), V{}};
  } else {
    return {};
  }
}

// `noise` is uniform in [0, 1) if the function is noisy. The violation is never NaN.
SHOAL_HOST_OR_DEVICE
template <Family family, class Point, class V = typename Point::Value>
SHOAL_INLINE Outcome<V> evaluate_family(const Catalogue<typename Point::Real>& catalogue, Point x, V noise) {
  V violation{};
  // First, since a shift may overwrite the coordinates.
  if constexpr (family != Family::classic) violation = formula_violation(catalogue, x);
  Outcome<V> outcome = evaluate_kind<family>(catalogue, x);
  if (catalogue.noisy) outcome.value += noise;
  return {outcome.value, infinite_if_nan(outcome.violation + violation)};
}

SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE Outcome<V> evaluate_catalogue(const Catalogue<typename Point::Real>& catalogue, Point x, V noise) {
  return evaluate_family<Family::any>(catalogue, x, noise);
}

// For a catalogue that is part of a kernel's argument. To hand on its address, each thread would copy the whole.
SHOAL_HOST_OR_DEVICE
template <Family family, class Point, class Real = typename Point::Real>
SHOAL_INLINE Fitness evaluate_in_kernel(const Catalogue<Real>& catalogue, Point x, Real noise) {
  Catalogue<Real> own = catalogue;
  Outcome<Real> outcome{};
  if constexpr (family == Family::any) {
    outcome = evaluate_catalogue(own, x, noise);
  } else {
    outcome = evaluate_family<family>(own, x, noise);
  }
  return {outcome.violation, outcome.value};
}

}  // namespace shoal::detail::inline SHOAL_TARGET
