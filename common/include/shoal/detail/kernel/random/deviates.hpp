// Other distributions, from uniform draws.
#pragma once

#include <shoal/detail/kernel/maths.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

template <class V>
SHOAL_INLINE V cauchy(V u) {
  const V angle = u - RealOf<V>(0.5);
  return sin_pi(angle) / abs(cos_pi(angle));
}

template <class V>
SHOAL_INLINE V normal(V u, V other_u) {
  return sqrt(-2 * log(1 - u)) * cos_pi(2 * other_u);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
