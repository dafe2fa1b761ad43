// What a rule may ask of any team (thread_team.hpp), and a CPU's team does faster than the plain way given here.
#pragma once

#include <shoal/detail/kernel/lanes.hpp>
#include <shoal/detail/kernel/random/draws.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// factor * u(j), for a reader from team.uniforms().
template <class Uniforms, class Real>
SHOAL_INLINE auto scaled(Uniforms& u, Real factor, int j) {
  if constexpr (requires { u.times(factor, j); }) {
    return u.times(factor, j);
  } else {
    return factor * u(j);
  }
}

template <class V>
struct FourDraws {
  V u[4];
};

template <class V>
struct Derived {
  V first;
  V second;
  V third;
};

template <class Real>
SHOAL_INLINE FourDraws<Real> four_draws(Words words) {
  return {{uniform<Real>(words[0]), uniform<Real>(words[1]), uniform<Real>(words[2]), uniform<Real>(words[3])}};
}

// derivation(FourDraws) of block i of a stream. The derivation takes any lane type and is the same for all items, so a
// CPU does it for a vector of individuals at once. An operation may have one.
template <class Real, class Team, class Derivation>
SHOAL_INLINE Derived<Real> derive(Team& team, const Stream& stream, int i, Derivation derivation) {
  if constexpr (requires { team.derive(stream, i, derivation); }) {
    return team.derive(stream, i, derivation);
  } else {
    return derivation(four_draws<Real>(team.words(stream, i)));
  }
}

}  // namespace shoal::detail::inline SHOAL_TARGET
