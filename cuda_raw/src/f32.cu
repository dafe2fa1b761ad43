#include "dispatch.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template void load_kernels<float>(const CudaDevice&, const GpuRefusal&);
template const char* dispatch<float>(const Program&, const Queue&, Native);

}  // namespace shoal::detail::inline SHOAL_TARGET
