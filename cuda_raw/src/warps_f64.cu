// Every algorithm with a warp an individual, in f64.
#include "executors.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template void play<double, true>(const Program&, const Form&, const GridPrimitives&);

}  // namespace shoal::detail::inline SHOAL_TARGET
