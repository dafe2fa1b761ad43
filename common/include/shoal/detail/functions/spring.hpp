// The weight of a tension/compression spring, under four constraints.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/lanes.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// The variables are the wire's diameter, the coil's diameter and the number of active coils. The violation may be NaN.
template <class V>
SHOAL_INLINE Outcome<V> spring(V wire, V coil, V turns) {
  using Real = RealOf<V>;
  const V one = splat<V>(1);
  const V wire2 = wire * wire;
  const V wire3 = wire2 * wire;
  const V coil2 = coil * coil;
  const V deflection = one - coil2 * coil * turns / (Real(71785) * (wire3 * wire));
  const V stress =
      (Real(4) * coil2 - wire * coil) / (Real(12566) * (wire3 * (coil - wire))) + one / (Real(5108) * wire2) - one;
  const V surge = one - Real(140.45) * wire / (coil2 * turns);
  const V diameter = (wire + coil) / Real(1.5) - one;
  return {(turns + Real(2)) * coil * wire2,
          max(V{}, deflection) + max(V{}, stress) + max(V{}, surge) + max(V{}, diameter)};
}

}  // namespace shoal::detail::inline SHOAL_TARGET
