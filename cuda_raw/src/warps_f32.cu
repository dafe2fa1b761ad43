// Every algorithm with a warp an individual, in f32.
#include "executors.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template void play<float, true>(const Program&, const Form&, const GridPrimitives&);

}  // namespace shoal::detail::inline SHOAL_TARGET
