// The elementary functions that only formulas need, under the rules of kernel/maths.hpp.
#pragma once

#include <shoal/detail/kernel/maths.hpp>

namespace shoal::detail::inline SHOAL_TARGET {
namespace maths {

// Rounded once at the end, so that the base's exact powers give whole numbers.
template <class V>
SHOAL_INLINE V scaled_log(V x, Wide<V> factor) {
  const Wide<V> natural = wide_log(x);
  return with_log_edges(x, fma(natural.high, factor.high, fma(natural.high, factor.low, natural.low * factor.high)));
}

// exp(x) / 2, which is finite a little further than exp(x).
template <class V>
SHOAL_INLINE V half_exp(V x) {
  Exponential<V> result = exponential(x, V{});
  result.exponent -= splat<V>(1);
  return result.value();
}

}  // namespace maths

template <class V>
SHOAL_INLINE V tan(V x) {
  const maths::Angle<V> angle = maths::split_angle(abs(x));
  return maths::times_sign(angle.sine_after(0) / angle.sine_after(1), x);
}

template <class V>
SHOAL_INLINE V atan2(V y, V x) {
  const V one = splat<V>(1);
  const auto steep = abs(y) > abs(x);
  V t = (steep ? abs(x) : abs(y)) / (steep ? abs(y) : abs(x));
  t = abs(y) == abs(x) ? (y == V{} ? V{} : one) : t;
  const V u = t * t;
  V odd;
  if constexpr (maths::is_f64<V>) {
    odd = maths::polynomial(u, -0.33333333333333048, 0.19999999999948692, -0.14285714282430603, 0.11111111003070195,
                            -0.090909069367892531, 0.076922791001408031, -0.066663982353364779, 0.058804942151215331,
                            -0.052533727402049167, 0.047218377827638054, -0.042179326019381215, 0.036616927426597876,
                            -0.029864802868332926, 0.02193745271999353, -0.013856385748353765, 0.0071655145899757067,
                            -0.0028690958167492484, 0.00082577409857579004, -0.00015096690885329689,
                            1.3106194468563715e-05);
  } else {
    odd = maths::polynomial(u, -0.333332956, 0.199984536, -0.14263308, 0.109475791, -0.0839061067, 0.0577461869,
                            -0.0309740175, 0.0108082248, -0.00177041674);
  }
  const auto [high, low] = maths::half_pi<V>();
  V angle = fma(t * u, odd, t);
  angle = steep ? high - (angle - low) : angle;
  angle = maths::times_sign(one, x) < V{} ? (high + high) - (angle - (low + low)) : angle;
  return maths::times_sign(angle, y);
}

template <class V>
SHOAL_INLINE V asin(V x) {
  return atan2(x, sqrt(fma(-x, x, splat<V>(1))));
}

template <class V>
SHOAL_INLINE V acos(V x) {
  return atan2(sqrt(fma(-x, x, splat<V>(1))), x);
}

template <class V>
SHOAL_INLINE V sinh(V x) {
  const V size = abs(x);
  const V u = x * x;
  V odd;
  if constexpr (maths::is_f64<V>) {
    odd =
        maths::polynomial(u, 0.16666666666666669, 0.0083333333333329707, 0.00019841269841531202, 2.7557319130379269e-06,
                          2.5052126856094766e-08, 1.605700052085293e-10, 7.7658975960024757e-13);
  } else {
    odd = maths::polynomial(u, 0.166667193, 0.00833018124, 0.000203793985);
  }
  const V half = maths::half_exp(size);
  return maths::times_sign(size < splat<V>(1) ? fma(size * u, odd, size) : half - splat<V>(0.25) / half, x);
}

template <class V>
SHOAL_INLINE V cosh(V x) {
  const V half = maths::half_exp(abs(x));
  return half + splat<V>(0.25) / half;
}

template <class V>
SHOAL_INLINE V tanh(V x) {
  const V moderate = maths::within(x, splat<V>(40));
  return sinh(moderate) / cosh(moderate);
}

template <class V>
SHOAL_INLINE V log2(V x) {
  return maths::scaled_log(x,
                           {splat<V>(1.4426950408889634), maths::constant<V>(2.0355273740931033e-17, 1.92596303e-08)});
}

template <class V>
SHOAL_INLINE V log10(V x) {
  return maths::scaled_log(x, {splat<V>(0.4342944819032518), maths::constant<V>(1.098319650216765e-17, -1.010305e-08)});
}

// Halves go away from zero.
template <class V>
SHOAL_INLINE V round_away(V x) {
  const V below = floor(abs(x));
  return maths::times_sign(abs(x) - below >= splat<V>(0.5) ? below + splat<V>(1) : below, x);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
