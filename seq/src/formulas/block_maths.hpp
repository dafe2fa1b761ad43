// The commonest of a formula's costly functions, for a Bundle at a time, which hides their latency. They are those of
// kernel/maths.hpp, less the steps that only huge arguments need.
#pragma once

#include <shoal/detail/functions/formula_operations.hpp>

#include "simd/lane_moves.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Callers first ask are_below().
template <class V>
SHOAL_INLINE Bundle<V> within(Bundle<V> x, Bundle<V> /*limit*/) {
  return x;
}

// Whether all magnitudes surely are below the limit. A NaN is not.
template <class V>
SHOAL_INLINE bool are_below(Bundle<V> sizes, double limit) {
  return !any(!((sizes.vectors[0] + sizes.vectors[1]) + (sizes.vectors[2] + sizes.vectors[3]) < splat<V>(limit)));
}

// In fma(-n, constant, x) the sign goes to the constant, where it costs nothing.
template <class V>
struct NegatedBundle {
  Bundle<V> of;
};

template <class V>
SHOAL_INLINE NegatedBundle<V> operator-(Bundle<V> x) {
  return {x};
}

template <class V>
SHOAL_INLINE Bundle<V> fma(NegatedBundle<V> a, Bundle<V> b, Bundle<V> c) {
  return fused(a.of, bundled([&](int k) SHOAL_INLINE_LAMBDA { return -b.vectors[k]; }), c);
}

template <class V>
SHOAL_INLINE Bundle<V> operator/(Bundle<V> a, Bundle<V> b) {
  return bundled([&](int k) SHOAL_INLINE_LAMBDA { return a.vectors[k] / b.vectors[k]; });
}

template <class V>
SHOAL_INLINE void operator*=(Bundle<V>& a, Bundle<V> b) {
  a = a * b;
}

template <class V>
SHOAL_INLINE Bundle<V> floor(Bundle<V> x) {
  return bundled([&](int k) SHOAL_INLINE_LAMBDA { return floor(x.vectors[k]); });
}

// Below this, the rest of an angle needs no clamping.
template <class V>
inline constexpr double moderate_angle = maths::is_f64<V> ? 1e12 : 1e5;

template <bool cosine, class V>
SHOAL_INLINE Bundle<V> moderate_sine(Bundle<V> x) {
  maths::Angle<Bundle<V>> angle = maths::split_angle(abs(x));
  return bundled([&](int k) SHOAL_INLINE_LAMBDA {  // as Angle::sine_after
    const BitsOf<V> sign = (angle.quadrant.vectors[k] + (cosine ? 1U : 0U)) << (maths::sign_position<V> - 1);
    const V value = bit_copy<decltype(V{} < V{})>(sign + sign) < 0 ? angle.cosine.vectors[k] : angle.sine.vectors[k];
    return maths::times_sign(value, bit_copy<V>(cosine ? sign : sign ^ bits_of(x.vectors[k])));
  });
}

// In place, for the first `count` values of a block.
template <class V>
[[gnu::noinline, gnu::flatten]] void apply_unary_to_block(Opcode opcode, int exponent, V* values, int count) {
  int done = 0;
  const auto in_bundles = [&](auto change) SHOAL_INLINE_LAMBDA {
    for (; count - done > 1; done += bundle_size) {
      Bundle<V> x = bundled([&](int k) SHOAL_INLINE_LAMBDA { return values[done + k]; });
      if (!change(x)) return;
      SHOAL_UNROLL
      for (int k = 0; k < bundle_size; ++k) values[done + k] = x.vectors[k];
    }
  };
  if (opcode == Opcode::exp) {
    in_bundles([](Bundle<V>& x) SHOAL_INLINE_LAMBDA {
      if (!are_below(abs(x), maths::exp_limit<RealOf<V>>())) return false;
      x = exp(x);
      return true;
    });
  } else if (opcode == Opcode::whole_power) {
    in_bundles([&](Bundle<V>& x) SHOAL_INLINE_LAMBDA {
      x = whole_power(x, exponent);
      return true;
    });
  }
  for (; done < count; ++done) values[done] = apply_unary(opcode, values[done], exponent);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
