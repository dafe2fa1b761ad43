#include "dispatch.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template void load_kernels<double>(const CudaDevice&, const GpuRefusal&);
template void dispatch<double>(const Program&, ThrustQueue&);

}  // namespace shoal::detail::inline SHOAL_TARGET
