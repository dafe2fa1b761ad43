#include "dispatch.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template void load_kernels<double>(const CudaDevice&, const GpuRefusal&);
template const char* dispatch<double>(const Program&, const Queue&, Native);

}  // namespace shoal::detail::inline SHOAL_TARGET
