// Every built-in function behind one call, so that a back end is compiled for one objective type.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/fold.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// `noise` is uniform in [0, 1) if the function is noisy.
SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE Outcome<V> evaluate_catalogue(const Catalogue<typename Point::Real>& catalogue, Point x,
                                            [[maybe_unused]] V noise) {
  if (!catalogue.shift.empty()) x.shift(catalogue.shift, catalogue.plain_optimum);
  if (catalogue.kind == FunctionKind::sphere) return {x.fold(x.dim(), Add{}, [&](int j) { return square(x(j)); }), V{}};
  return {V{}, V{}};
}

}  // namespace shoal::detail::inline SHOAL_TARGET
