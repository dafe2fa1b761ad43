// Every algorithm with a thread an individual, in f32.
#include "executors.cuh"
#include "three_kernel_pso.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template void play<float, false>(const Program&, const Form&, const GridPrimitives&);
template bool play_three_kernel_pso<float>(const Program&, cudaStream_t);

}  // namespace shoal::detail::inline SHOAL_TARGET
