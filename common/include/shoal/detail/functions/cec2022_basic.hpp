// The basic functions of CEC 2022, as the organisers' code computes them. Each is 0 at the origin.
#pragma once

#include <shoal/detail/functions/cec2022_layout.hpp>
#include <shoal/detail/functions/test_functions.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// A few rotated coordinates, as a Point.
template <class V>
struct RotatedGroup {
  using Real = RealOf<V>;
  using Value = V;

  V* coordinates;
  int size;

  SHOAL_INLINE int dim() const { return size; }
  SHOAL_INLINE V operator()(int j) const { return coordinates[j]; }
  SHOAL_INLINE V after(int j) const { return coordinates[j + 1 < size ? j + 1 : 0]; }

  template <class Operation, class Term>
  SHOAL_INLINE V fold(int count, Operation combine, Term term) const {
    return fold_in_line<V>(count, combine, term);
  }
  template <class Operation, class Term>
  SHOAL_INLINE V fold_bundles(Operation combine, Term term) const {
    return fold_bundles_across(*this, combine, term);
  }

  SHOAL_INLINE const RotatedGroup& move_by(Real offset) const {
    for (int j = 0; j < size; ++j) coordinates[j] += offset;
    return *this;
  }
};

template <class V>
SHOAL_INLINE V zakharov(RotatedGroup<V> z) {
  const V t = splat<V>(0.5) * z.fold(z.size, Add{}, [&](int j) { return splat<V>(j + 1) * z(j); });
  return sphere(z) + square(t) + square(square(t));
}

template <class V>
SHOAL_INLINE V happy_cat(RotatedGroup<V> u) {
  const V squares = sphere(u);
  const V sum = u.fold(u.size, Add{}, u);
  return bat_or_cat(sqrt(sqrt(abs(squares - splat<V>(u.size)))), squares, sum, u.size);
}

template <class V>
SHOAL_INLINE V levy(RotatedGroup<V> z) {
  const V one = splat<V>(1);
  // This is w - 1; the squared sines have the period 1 in it.
  const auto y = [&](int j) { return z(j) * splat<V>(0.25); };
  const V middle = z.fold(z.size - 1, Add{}, [&](int j) {
    return square(y(j)) * fma(splat<V>(10), square(sin_pi(y(j) + splat<V>(1 / maths::pi))), one);
  });
  const V last = y(z.size - 1);
  return square(sin_pi(y(0))) + middle + square(last) * (one + square(sin_pi(last + last)));
}

template <class V>
SHOAL_INLINE V schaffer_f7(RotatedGroup<V> z) {
  // In stages, since a CPU cannot overlap the whole of one term with the next.
  const int pairs = z.size - 1;
  V power[cec2022_max_dim];
  for (int j = 0; j < pairs; ++j) z.coordinates[j] = square(z(j)) + square(z(j + 1));
  for (int j = 0; j < pairs; ++j) power[j] = splat<V>(0.1) * log(z(j));
  for (int j = 0; j < pairs; ++j) power[j] = exp(power[j]);
  const V sum = z.fold(pairs, Add{}, [&](int j) {
    return sqrt(sqrt(z(j))) * (splat<V>(1) + square(sin_pi(splat<V>(50 / maths::pi) * power[j])));
  });
  return square(sum / splat<V>(pairs));
}

template <class V>
SHOAL_INLINE V schaffer_f6(RotatedGroup<V> z) {
  const V half = splat<V>(0.5);
  return z.fold(z.size, Add{}, [&](int j) {
    const V p = square(z(j)) + square(z.after(j));
    return half + (square(quick_sin(sqrt(p))) - half) / square(fma(splat<V>(0.001), p, splat<V>(1)));
  });
}

template <class V>
SHOAL_INLINE V griewank_rosenbrock(RotatedGroup<V> u) {
  return u.fold(u.size, Add{}, [&](int j) {
    const V t = rosenbrock_term(u(j), u.after(j));
    return square(t) * splat<V>(1.0 / 4000) - cos_pi(t * splat<V>(1 / maths::pi)) + splat<V>(1);
  });
}

// `exponent` is 10 / n^1.2.
template <class V>
SHOAL_INLINE V katsuura(RotatedGroup<V> z, RealOf<V> exponent) {
  const V one = splat<V>(1);
  const V product = z.fold(z.size, Multiply{}, [&](int j) {
    V doubled = z(j);
    V weight = one;
    V roughness{};
    for (int octave = 0; octave < 32; ++octave) {
      doubled += doubled;
      weight *= splat<V>(0.5);
      roughness = fma(abs(doubled - round_even(doubled)), weight, roughness);
    }
    return fma(splat<V>(j + 1), roughness, one);
  });
  return (exp(exponent * log(product)) - one) * (RealOf<V>(10) / RealOf<V>(z.size * z.size));
}

// Schwefel 2.26, folded back into [-500, 500] with a penalty.
template <class V>
SHOAL_INLINE V folded_schwefel(RotatedGroup<V> u) {
  const V edge = splat<V>(500);
  const V penalty = splat<V>(RealOf<V>(1e-4) / RealOf<V>(u.size));
  return u.fold(u.size, Add{}, [&](int j) {
    const V size = abs(u(j));
    const V folded = edge - fma(-edge, floor(size * splat<V>(0.002)), size);
    const V inside = size > edge ? maths::times_sign(folded, u(j)) : u(j);
    return fma(square(max(V{}, size - edge)), penalty, schwefel_term(inside));
  });
}

// Overwrites the group's coordinates.
template <class V>
SHOAL_OUTLINE V basic_function(BasicFunction function, RotatedGroup<V> z, Span<RealOf<V>> constants) {
  switch (function) {
    case BasicFunction::zakharov:
      return zakharov(z);
    case BasicFunction::rosenbrock:
      return rosenbrock(z.move_by(1));
    case BasicFunction::rastrigin:
      return rastrigin(z);
    case BasicFunction::ackley:
      return ackley(z);
    case BasicFunction::griewank:
      return griewank(z, constants);
    case BasicFunction::hgbat:
      return hgbat(z.move_by(-1));
    case BasicFunction::happy_cat:
      return happy_cat(z.move_by(-1));
    case BasicFunction::levy:
      return levy(z);
    case BasicFunction::schaffer_f7:
      return schaffer_f7(z);
    case BasicFunction::schaffer_f6:
      return schaffer_f6(z);
    case BasicFunction::griewank_rosenbrock:
      return griewank_rosenbrock(z.move_by(1));
    case BasicFunction::katsuura:
      return katsuura(z, constants[0]);
    case BasicFunction::schwefel:
      return folded_schwefel(z.move_by(RealOf<V>(schwefel_optimum)));
    default:
      return weighted_sphere(z, constants);
  }
}

}  // namespace shoal::detail::inline SHOAL_TARGET
