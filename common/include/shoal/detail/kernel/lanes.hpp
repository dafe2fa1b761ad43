// Rules and test functions are templates over a lane type V: float or double on a GPU and on the portable path, a
// compiler vector of them elsewhere. Arithmetic, comparisons, &&, ||, ! and ?: read the same for both; this header adds
// the rest. Every operation here is exactly rounded, so each lane gets the bits a single number would.
#pragma once

#include <type_traits>

#include <shoal/detail/kernel/target.hpp>

#ifndef SHOAL_VECTOR_BYTES
#define SHOAL_VECTOR_BYTES 0
#endif

#if SHOAL_VECTOR_BYTES
#include <shoal/detail/kernel/vectors.hpp>
#endif

namespace shoal::detail::inline SHOAL_TARGET {

template <class V>
struct LaneTraits {
  using Real = V;
  using Bits = std::conditional_t<sizeof(V) == 8, std::uint64_t, std::uint32_t>;
};

#if SHOAL_VECTOR_BYTES
template <class Real>
using Lanes = Vector<Real>;

template <>
struct LaneTraits<Vector<double>> {
  using Real = double;
  using Bits = Vector<std::uint64_t>;
};

template <>
struct LaneTraits<Vector<float>> {
  using Real = float;
  using Bits = Vector<std::uint32_t>;
};
#else
// The widest lane type of this compilation.
template <class Real>
using Lanes = Real;
#endif

template <class V>
using RealOf = typename LaneTraits<V>::Real;
template <class V>
using BitsOf = typename LaneTraits<V>::Bits;
template <class V>
inline constexpr int lane_count = sizeof(V) / sizeof(RealOf<V>);  // NOLINT(bugprone-sizeof-expression)

template <class To, class From>
SHOAL_INLINE To bit_copy(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  __builtin_memcpy(&to, &from, sizeof to);
  return to;
}

template <class V>
SHOAL_INLINE BitsOf<V> bits_of(V x) {
  return bit_copy<BitsOf<V>>(x);
}

// `x` in every lane. Subtracting zero keeps the sign of -0, and compiles to nothing.
template <class V, class Number>
SHOAL_INLINE V splat(Number x) {
  if constexpr (std::is_same_v<V, Number>) {
    return x;
  } else {
    return static_cast<RealOf<V>>(x) - V{};
  }
}

SHOAL_INLINE double fused(double a, double b, double c) { return __builtin_fma(a, b, c); }
SHOAL_INLINE float fused(float a, float b, float c) { return __builtin_fmaf(a, b, c); }
SHOAL_INLINE double sqrt(double x) { return __builtin_sqrt(x); }
SHOAL_INLINE float sqrt(float x) { return __builtin_sqrtf(x); }
SHOAL_INLINE double floor(double x) { return __builtin_floor(x); }
SHOAL_INLINE float floor(float x) { return __builtin_floorf(x); }
SHOAL_INLINE double round_even(double x) { return __builtin_rint(x); }
SHOAL_INLINE float round_even(float x) { return __builtin_rintf(x); }
SHOAL_INLINE double abs(double x) { return __builtin_fabs(x); }
SHOAL_INLINE float abs(float x) { return __builtin_fabsf(x); }
SHOAL_INLINE bool any(bool condition) { return condition; }

// a * b + c with one rounding. Any of the three may be a plain number.
template <class A, class B, class C>
SHOAL_INLINE auto fma(A a, B b, C c) {
  using V = decltype(a * b + c);
  return fused(splat<V>(a), splat<V>(b), splat<V>(c));
}

template <class V>
SHOAL_INLINE V abs(V x) {
  return bit_copy<V>(bits_of(x) & ~bits_of(-RealOf<V>(0)));
}

// Both give `b` if either is NaN.
template <class V>
SHOAL_INLINE V min(V a, V b) {
  return a < b ? a : b;
}
template <class V>
SHOAL_INLINE V max(V a, V b) {
  return a > b ? a : b;
}

// NaN becomes `lower`, so that it never reaches a coordinate.
template <class V>
SHOAL_INLINE V clamp(V x, V lower, V upper) {
  return min(max(x, lower), upper);
}

template <class V>
SHOAL_INLINE V square(V x) {
  return x * x;
}

template <class Real>
SHOAL_INLINE constexpr Real infinity() {
  return static_cast<Real>(__builtin_huge_val());
}

template <class V>
SHOAL_INLINE auto is_finite(V x) {
  return abs(x) < infinity<RealOf<V>>();
}

}  // namespace shoal::detail::inline SHOAL_TARGET
