#include "maths_by_name.hpp"

namespace shoal::testing {
namespace {

template <class Real>
void apply_to_lanes(Maths function, const Real* a, const Real* b, Real* out) {
  detail::Lanes<Real> first;
  detail::Lanes<Real> second;
  __builtin_memcpy(&first, a, sizeof first);
  __builtin_memcpy(&second, b, sizeof second);
  const detail::Lanes<Real> result = apply_maths(function, first, second);
  __builtin_memcpy(out, &result, sizeof result);
}

}  // namespace

void apply_avx2(Maths function, const double* a, const double* b, double* out) { apply_to_lanes(function, a, b, out); }
void apply_avx2(Maths function, const float* a, const float* b, float* out) { apply_to_lanes(function, a, b, out); }

}  // namespace shoal::testing
