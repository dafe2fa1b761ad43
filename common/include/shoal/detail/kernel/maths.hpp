// Elementary functions from exactly rounded operations alone, so that every CPU lane and GPU thread gets the same bits.
// None branches. Infinities, NaN and subnormals behave as in C; a NaN's sign and payload are unspecified.
// The error bounds are those tested, in units in the last place (ULP). tests/functions/derive_coefficients.py fits the
// polynomials.
#pragma once

#include <shoal/detail/kernel/lanes.hpp>

namespace shoal::detail::inline SHOAL_TARGET {
namespace maths {

inline constexpr double pi = 3.141592653589793;
inline constexpr double euler = 2.718281828459045;

template <class V>
inline constexpr bool is_f64 = sizeof(RealOf<V>) == 8;
template <class V>
inline constexpr int fraction_bits = is_f64<V> ? 52 : 23;
template <class V>
inline constexpr int sign_position = is_f64<V> ? 63 : 31;
template <class V>
inline constexpr int exponent_bias = is_f64<V> ? 1023 : 127;

template <class V>
SHOAL_INLINE V constant(double in_f64, double in_f32) {
  return splat<V>(is_f64<V> ? in_f64 : in_f32);
}

// A number with twice the precision: high + low.
template <class V>
struct Wide {
  V high;
  V low;
};

template <class V>
SHOAL_INLINE Wide<V> ln_two() {
  return {splat<V>(0.6931471805599453), constant<V>(2.3190468138462996e-17, -1.90465421e-09)};
}

template <class V>
SHOAL_INLINE Wide<V> half_pi() {
  return {splat<V>(pi / 2), constant<V>(6.123233995736766e-17, -4.37113883e-08)};
}

// a + b, if a is zero or the larger.
template <class V>
SHOAL_INLINE Wide<V> exact_sum(V a, V b) {
  const V high = a + b;
  return {high, b - (high - a)};
}

// first + rest[0] x + rest[1] x^2 + ...
template <class V, class... Rest>
SHOAL_INLINE V polynomial([[maybe_unused]] V x, double first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return splat<V>(first);
  } else {
    return fma(polynomial(x, rest...), x, splat<V>(first));
  }
}

// Adding this leaves a whole number below 2^51 (f32: 2^22) in the low bits, with no cast that could overflow.
template <class V>
SHOAL_INLINE V whole_shifter() {
  return constant<V>(0x1.8p52, 0x1.8p23);
}

template <class V>
SHOAL_INLINE BitsOf<V> low_bits(V whole) {
  return bits_of(whole + whole_shifter<V>());
}

template <class V>
SHOAL_INLINE V negate_if_odd(V x, BitsOf<V> count) {
  return bit_copy<V>(bits_of(x) ^ (count << sign_position<V>));
}

// x, negated where `sign` has its sign bit set.
template <class V>
SHOAL_INLINE V times_sign(V x, V sign) {
  return bit_copy<V>(bits_of(x) ^ (bits_of(sign) & bits_of(-RealOf<V>(0))));
}

// x within [-limit, limit]; NaN stays.
template <class V>
SHOAL_INLINE V within(V x, V limit) {
  return max(-limit, min(limit, x));
}

// An angle as a count of right angles, and the sine and cosine of the rest.
template <class V>
struct Angle {
  BitsOf<V> quadrant;
  V sine;
  V cosine;

  SHOAL_INLINE V sine_after(unsigned right_angles) const {
    const BitsOf<V> count = quadrant + right_angles;
    return negate_if_odd((count & 1U) != 0U ? cosine : sine, count >> 1);
  }
};

template <class V>
SHOAL_INLINE Angle<V> split_angle(V x) {
  const V n = round_even(x * splat<V>(2 / pi));
  V r = fma(-n, half_pi<V>().low, fma(-n, half_pi<V>().high, x));
  r = within(fma(-n, constant<V>(-1.4973849048591698e-33, -1.71512451e-15), r), splat<V>(1));
  const V u = r * r;
  if constexpr (is_f64<V>) {
    const V odd = polynomial(u, -0.16666666666666621, 0.0083333333333198284, -0.00019841269827755223,
                             2.7557312980363542e-06, -2.5050646461131212e-08, 1.5890302947809716e-10);
    return {low_bits(n), fma(r * u, odd, r),
            polynomial(u, 1, -0.5, 0.041666666666666581, -0.0013888888888870889, 2.4801587287431196e-05,
                       -2.7557313751512856e-07, 2.0875640593322329e-09, -1.13553210527174e-11)};
  } else {
    return {low_bits(n), fma(r * u, polynomial(u, -0.166666538, 0.0083320979, -0.000195060231), r),
            polynomial(u, 1, -0.5, 0.0416666456, -0.00138872908, 2.44286457e-05)};
  }
}

// exp(x) = fraction * 2^exponent, with the fraction near 1.
template <class V>
struct Exponential {
  V fraction;
  V exponent;

  // In two factors, so that overflow and subnormals come out right.
  SHOAL_INLINE V value() const {
    const V half = floor(exponent * splat<V>(0.5));
    return fraction * power_of_two(half) * power_of_two(exponent - half);
  }

  static SHOAL_INLINE V power_of_two(V whole) {
    return bit_copy<V>(bits_of(whole + (whole_shifter<V>() + splat<V>(exponent_bias<V>))) << fraction_bits<V>);
  }
};

// Beyond this, exp is zero or infinite.
template <class V>
SHOAL_INLINE V exp_limit() {
  return constant<V>(800, 120);
}

// Of x + correction, the correction being tiny.
template <class V>
SHOAL_INLINE Exponential<V> exponential(V x, V correction) {
  x = within(x, exp_limit<V>());
  const V n = round_even(x * splat<V>(1.4426950408889634));
  const V r = fma(-n, ln_two<V>().high, x) + fma(-n, ln_two<V>().low, correction);
  if constexpr (is_f64<V>) {
    return {polynomial(r, 1, 1, 0.50000000000000133, 0.16666666666666685, 0.041666666666511608, 0.0083333333333159548,
                       0.0013888888947850466, 0.00019841269898657093, 2.4801489193658203e-05, 2.7557232875898035e-06,
                       2.7631517209714487e-07, 2.511265401198411e-08),
            n};
  } else {
    return {polynomial(r, 1, 1, 0.5, 0.166665167, 0.0416664556, 0.0083690891, 0.0013935758), n};
  }
}

// x = 2^exponent (1 + f), with 1 + f between sqrt(1/2) and sqrt(2). With s = f / (2 + f),
// log(1 + f) = 2 s + 2/3 s^3 + s^5 tail.
template <class V>
struct Logarithm {
  V exponent;
  V f;
  V s;
  V tail;
};

template <class V>
SHOAL_INLINE Logarithm<V> split_logarithm(V x) {
  using Real = RealOf<V>;
  const auto subnormal = x < constant<V>(0x1p-1022, 0x1p-126);
  const BitsOf<V> bits = bits_of(subnormal ? x * splat<V>(0x1p60) : x);
  const BitsOf<V> biased = (bits + (bits_of(Real(1)) - bits_of(Real(0.7071067811865476)))) >> fraction_bits<V>;
  const V f = bit_copy<V>(bits + bits_of(Real(1)) - (biased << fraction_bits<V>)) - Real(1);
  const V bias = subnormal ? splat<V>(exponent_bias<V> + 60) : splat<V>(exponent_bias<V>);
  const V exponent = bit_copy<V>(biased | bits_of(whole_shifter<V>())) - (whole_shifter<V>() + bias);
  const V s = f / (f + Real(2));
  if constexpr (is_f64<V>) {
    return {exponent, f, s,
            polynomial(s * s, 0.40000000000002378, 0.28571428570050211, 0.22222222527608884, 0.18181783767343981,
                       0.15386782366749469, 0.13256283117251705, 0.13200922083628136)};
  } else {
    return {exponent, f, s, polynomial(s * s, 0.400001556, 0.2854684, 0.234247267)};
  }
}

// `usual` where x is positive and finite; elsewhere what every logarithm gives.
template <class V>
SHOAL_INLINE V with_log_edges(V x, V usual) {
  const V huge = splat<V>(infinity<RealOf<V>>());
  const V positive = x < huge ? usual : x;
  const V not_positive = x == V{} ? -huge : splat<V>(__builtin_nan(""));
  return x > V{} ? positive : not_positive;
}

// log(x) with about ten bits to spare, for x positive and finite.
template <class V>
SHOAL_INLINE Wide<V> wide_log(V x) {
  using Real = RealOf<V>;
  const auto [exponent, f, s, tail] = split_logarithm(x);
  const V twice_s_low = fma(-s, f, fma(Real(-2), s, f)) * (Real(1) - s);
  const V u = s * s;
  const V cube = u * s;
  const V cube_low = fma(fma(s, s, -u), s, fma(u, s, -cube));
  const V two_thirds = splat<V>(2.0 / 3);
  const V third_order = cube * two_thirds;
  V low = fma(cube, two_thirds, -third_order);
  low = fma(cube_low, two_thirds, fma(cube, constant<V>(3.700743415417188e-17, -1.98682155e-08), low));
  low = fma(cube * u, tail, low + fma(twice_s_low, u, twice_s_low));
  const V octaves = exponent * ln_two<V>().high;
  low += fma(exponent, ln_two<V>().low, fma(exponent, ln_two<V>().high, -octaves));
  const Wide<V> series = exact_sum(s + s, third_order);
  const Wide<V> total = exact_sum(octaves, series.high);
  return exact_sum(total.high, low + (series.low + total.low));
}

}  // namespace maths

// cos(pi x), off by at most 1.5 ULP of 1, and exact at multiples of 1/2. From |x| = 2^51 (f32: 2^22) the sign is
// arbitrary.
template <class V>
SHOAL_INLINE V cos_pi(V x) {
  const V n = round_even(x);
  const V u = square(x - n);
  V value;
  if constexpr (maths::is_f64<V>) {
    value = maths::polynomial(u, 1, -4.9348022005446772, 4.0587121264165127, -1.3352627688436545, 0.23533063013011993,
                              -0.025806888726196592, 0.0019295561633009162, -0.00010456616500968704,
                              4.1490708758807899e-06);
  } else {
    value = maths::polynomial(u, 1, -4.9347949, 4.05843353, -1.33195078, 0.219740391);
  }
  return maths::negate_if_odd(value, maths::low_bits(n));
}

// sin(pi x), within 2.5 ULP, and exact at multiples of 1/2. The range is that of cos_pi.
template <class V>
SHOAL_INLINE V sin_pi(V x) {
  const V n = round_even(x);
  const V r = x - n;
  V ratio;
  if constexpr (maths::is_f64<V>) {
    ratio = maths::polynomial(r * r, 3.1415926535897931, -5.1677127800499463, 2.5501640398759999, -0.5992645292864236,
                              0.082145886142019328, -0.0073704272651330515, 0.00046628594272090583,
                              -2.1871987201374105e-05, 7.4031699787955717e-07);
  } else {
    ratio = maths::polynomial(r * r, 3.14159274, -5.16771507, 2.55014467, -0.598625839, 0.0782115459);
  }
  return maths::negate_if_odd(maths::within(r * ratio, splat<V>(1)), maths::low_bits(n));
}

// Both are within 2.5 ULP up to |x| = 1e12 (f32: 1e5). Beyond, they lose accuracy but stay in [-1, 1].
template <class V>
SHOAL_INLINE V sin(V x) {
  return maths::times_sign(maths::split_angle(abs(x)).sine_after(0), x);
}

template <class V>
SHOAL_INLINE V cos(V x) {
  return maths::split_angle(abs(x)).sine_after(1);
}

// Within 1.2 ULP.
template <class V>
SHOAL_INLINE V exp(V x) {
  return maths::exponential(x, V{}).value();
}

// Within 1.5 ULP.
template <class V>
SHOAL_INLINE V log(V x) {
  const auto [exponent, f, s, tail] = maths::split_logarithm(x);
  const V u = s * s;
  const V rest = fma(-s, fma(-u, fma(u, tail, splat<V>(2.0 / 3)), f), exponent * maths::ln_two<V>().low);
  return maths::with_log_edges(x, fma(exponent, maths::ln_two<V>().high, f + rest));
}

// Within 2 ULP. A negative base needs a whole exponent.
template <class V>
SHOAL_INLINE V pow(V base, V exponent) {
  const V one = splat<V>(1);
  const V size = abs(base);
  const maths::Wide<V> logarithm = maths::wide_log(size);
  const V high = exponent * maths::with_log_edges(size, logarithm.high);
  const V low = fma(exponent, logarithm.low, fma(exponent, logarithm.high, -high));
  V result = maths::exponential(high, abs(high) < maths::exp_limit<V>() ? low : V{}).value();
  result = size == one && abs(exponent) > one ? one : result;

  const V half = exponent * splat<V>(0.5);
  const auto whole = floor(exponent) == exponent;
  result = whole && floor(half) != half ? maths::times_sign(result, base) : result;
  result = !whole && base < V{} && is_finite(base) ? splat<V>(__builtin_nan("")) : result;
  return exponent == V{} || base == one ? one : result;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
