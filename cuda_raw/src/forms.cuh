// The entry points of the kernels, which are compiled once for each precision (dispatch.cuh).
#pragma once

#include "segments.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

// A form written for one algorithm, which takes the runs that suit it.
enum class Native : std::uint8_t { none, whale_warp, three_kernels };

// Has the driver load them, and compile them if the build has only PTX for this GPU.
template <class Real>
void load_kernels(const CudaDevice& device, const GpuRefusal& refusal);

// Returns the name of the native form, if that ran.
template <class Real>
const char* dispatch(const Program& program, const Queue& queue, Native native);

// The resident form for all but the test functions, which is compiled apart (resident_any.cu).
void load_resident_kernels(const CudaDevice& device, const GpuRefusal& refusal);
void reside_with_any_function(const Program& program, const Queue& queue);

}  // namespace shoal::detail::inline SHOAL_TARGET
