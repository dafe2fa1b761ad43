// Functions that give the same bits on every CPU and GPU, which those of <cmath> do not. docs/library.md has their
// accuracy.
#pragma once

#include <shoal/detail/kernel/fold.hpp>
#include <shoal/detail/kernel/maths.hpp>

namespace shoal::portable {

SHOAL_INLINE double abs(double x) { return detail::abs(x); }
SHOAL_INLINE double floor(double x) { return detail::floor(x); }
SHOAL_INLINE double sqrt(double x) { return detail::sqrt(x); }
SHOAL_INLINE double fma(double a, double b, double c) { return detail::fused(a, b, c); }

SHOAL_INLINE double sin(double x) { return detail::sin(x); }
SHOAL_INLINE double cos(double x) { return detail::cos(x); }
SHOAL_INLINE double sin_pi(double x) { return detail::sin_pi(x); }  // sin(pi x)
SHOAL_INLINE double cos_pi(double x) { return detail::cos_pi(x); }  // cos(pi x)
SHOAL_INLINE double exp(double x) { return detail::exp(x); }
SHOAL_INLINE double log(double x) { return detail::log(x); }
SHOAL_INLINE double pow(double base, double exponent) { return detail::pow(base, exponent); }

// term(0) + ... + term(count - 1), in the order of the built-in problems and of formulas.
template <class Term>
SHOAL_INLINE double sum(int count, Term term) {
  return detail::fold_alone<double>(count, detail::Add{}, [&](int j) -> double { return term(j); });
}

template <class Term>
SHOAL_INLINE double product(int count, Term term) {
  return detail::fold_alone<double>(count, detail::Multiply{}, [&](int j) -> double { return term(j); });
}

}  // namespace shoal::portable
