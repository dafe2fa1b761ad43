// The portable maths behind one call, for whichever lane type the including file is compiled with.
#pragma once

#include <shoal/detail/functions/formula_maths.hpp>

namespace shoal::testing {

enum class Maths {
  sin,
  cos,
  sin_pi,
  cos_pi,
  exp,
  log,
  pow,
  tan,
  atan2,
  asin,
  acos,
  sinh,
  cosh,
  tanh,
  log2,
  log10,
  round_away
};

// These take 32 bytes of numbers each.
void apply_avx2(Maths function, const double* a, const double* b, double* out);
void apply_avx2(Maths function, const float* a, const float* b, float* out);

template <class V>
V apply_maths(Maths function, V a, V b) {
  switch (function) {
    case Maths::sin:
      return detail::sin(a);
    case Maths::cos:
      return detail::cos(a);
    case Maths::sin_pi:
      return detail::sin_pi(a);
    case Maths::cos_pi:
      return detail::cos_pi(a);
    case Maths::exp:
      return detail::exp(a);
    case Maths::log:
      return detail::log(a);
    case Maths::pow:
      return detail::pow(a, b);
    case Maths::tan:
      return detail::tan(a);
    case Maths::atan2:
      return detail::atan2(a, b);
    case Maths::asin:
      return detail::asin(a);
    case Maths::acos:
      return detail::acos(a);
    case Maths::sinh:
      return detail::sinh(a);
    case Maths::cosh:
      return detail::cosh(a);
    case Maths::tanh:
      return detail::tanh(a);
    case Maths::log2:
      return detail::log2(a);
    case Maths::log10:
      return detail::log10(a);
    default:
      return detail::round_away(a);
  }
}

}  // namespace shoal::testing
