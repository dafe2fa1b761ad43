// The rules of WOA (Mirjalili and Lewis, 2016) and of WOAmM's mutualism (Chakraborty, Saha, Sharma, Mirjalili and
// Chakraborty, 2021), free of memory and of branches, so that a warp that keeps its whales in registers can call them.
#pragma once

#include <shoal/detail/kernel/fitness.hpp>
#include <shoal/detail/kernel/maths.hpp>
#include <shoal/detail/kernel/random/draws.hpp>
#include <shoal/detail/kernel/team_hints.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

struct Partners {
  int stronger;  // s
  int weaker;    // r, who gets the offer
};

// Two distinct whales other than i, from words 0 and 1, not yet in order of fitness.
SHOAL_INLINE Partners draw_partners(Words draws, int i, int count) {
  const int first = other_than(draws[0], count, i);
  return {first, other_than(draws[1], count, i, first)};
}

SHOAL_INLINE Partners by_fitness(Partners drawn, const Fitness& of_first, const Fitness& of_second) {
  const bool in_order = precedes(of_first, drawn.stronger, of_second, drawn.weaker);
  return in_order ? drawn : Partners{drawn.weaker, drawn.stronger};
}

// B1 (word 2) or B2 (word 3).
template <class Real>
SHOAL_INLINE Real benefit_factor(Words draws, bool for_offer) {
  return static_cast<Real>(1 + below(for_offer ? draws[3] : draws[2], 2));
}

// base + u (x_s - B m) with m = (x_i + x_r) / 2. The base is x_i for the whale's own candidate and x_r for its offer.
template <class V, class Real>
SHOAL_INLINE V mutualism(V base, V own, V weaker, V stronger, Real benefit, V u) {
  return fma(u, fma(-benefit, (own + weaker) * Real(0.5), stronger), base);
}

// Encircling, searching and the spiral are all y = q + scale |stretch q - x|, around the best or around a random whale.
template <class Real>
struct Manoeuvre {
  Real scale;
  Real stretch;
  bool around_best;

  template <class V>
  SHOAL_INLINE V operator()(V x, V q) const {
    return fma(scale, abs(fma(stretch, q, -x)), q);
  }
};

// `elapsed` is t / T, from 0. The four draws give A, C, l and p. The results are a Manoeuvre's members, the last 0
// or 1.
template <class V>
SHOAL_INLINE Derived<V> manoeuvre_numbers(FourDraws<V> draws, RealOf<V> elapsed) {
  const RealOf<V> a = 2 - 2 * elapsed;
  const V one = splat<V>(1);
  const V step = 2 * a * draws.u[0] - a;
  const V turn = (-2 - elapsed) * draws.u[2] + one;
  const V spiral = exp(turn) * cos_pi(turn + turn);
  const auto spirals = draws.u[3] >= splat<V>(0.5);
  return {spirals ? spiral : -step, spirals ? one : draws.u[1] + draws.u[1], spirals || abs(step) < one ? one : V{}};
}

template <class Real>
SHOAL_INLINE Manoeuvre<Real> manoeuvre_of(Derived<Real> numbers) {
  return {numbers.first, numbers.second, numbers.third > 0};
}

template <class Real>
SHOAL_INLINE Manoeuvre<Real> draw_manoeuvre(Words draws, Real elapsed) {
  return manoeuvre_of(manoeuvre_numbers(four_draws<Real>(draws), elapsed));
}

}  // namespace shoal::detail::inline SHOAL_TARGET
