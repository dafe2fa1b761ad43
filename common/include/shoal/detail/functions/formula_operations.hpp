// What a formula's operators and functions compute, in a kernel and when the compiler folds constants.
#pragma once

#include <shoal/detail/functions/formula_code.hpp>
#include <shoal/detail/functions/formula_maths.hpp>
#include <shoal/detail/kernel/fold.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

template <class V>
SHOAL_INLINE V whole_power(V base, int exponent) {
  V result = splat<V>(1);
  for (int rest = exponent < 0 ? -exponent : exponent; rest > 0; rest /= 2) {
    if (rest % 2 == 1) result *= base;
    base *= base;
  }
  return exponent < 0 ? splat<V>(1) / result : result;
}

template <class V>
SHOAL_OUTLINE V apply_binary(Opcode opcode, V a, V b) {
  switch (opcode) {
    case Opcode::add:
      return a + b;
    case Opcode::subtract:
      return a - b;
    case Opcode::multiply:
      return a * b;
    case Opcode::divide:
      return a / b;
    case Opcode::pow:
      return pow(a, b);
    case Opcode::min:
      return -strict_max(-a, -b);
    case Opcode::max:
      return strict_max(a, b);
    case Opcode::mod:
      return a - b * floor(a / b);
    default:
      return atan2(a, b);
  }
}

template <class V>
SHOAL_OUTLINE V apply_unary(Opcode opcode, V x, int exponent) {
  switch (opcode) {
    case Opcode::negate:
      return -x;
    case Opcode::square:
      return x * x;
    case Opcode::whole_power:
      return whole_power(x, exponent);
    case Opcode::abs:
      return abs(x);
    case Opcode::sign:
      return abs(x) > V{} ? maths::times_sign(splat<V>(1), x) : x;
    case Opcode::sqrt:
      return sqrt(x);
    case Opcode::floor:
      return floor(x);
    case Opcode::ceil:
      return -floor(-x);
    case Opcode::round:
      return round_away(x);
    case Opcode::exp:
      return exp(x);
    case Opcode::log:
      return log(x);
    case Opcode::log2:
      return log2(x);
    case Opcode::log10:
      return log10(x);
    case Opcode::sin:
      return sin(x);
    case Opcode::cos:
      return cos(x);
    case Opcode::tan:
      return tan(x);
    case Opcode::asin:
      return asin(x);
    case Opcode::acos:
      return acos(x);
    case Opcode::sinh:
      return sinh(x);
    case Opcode::cosh:
      return cosh(x);
    default:
      return tanh(x);
  }
}

}  // namespace shoal::detail::inline SHOAL_TARGET
