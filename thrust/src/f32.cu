#include "dispatch.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template void load_kernels<float>(const CudaDevice&, const GpuRefusal&);
template void dispatch<float>(const Program&, ThrustQueue&);

}  // namespace shoal::detail::inline SHOAL_TARGET
