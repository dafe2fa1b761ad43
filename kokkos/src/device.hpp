// What Kokkos cannot say about its device. It aborts when it starts without a GPU, so that is asked beforehand.
#pragma once

#include <shoal/detail/host_backend.hpp>

#include "library.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

#if SHOAL_KOKKOS_ON_GPU

#ifdef KOKKOS_ENABLE_CUDA
#define SHOAL_GPU_API(name) cuda##name
#else
#define SHOAL_GPU_API(name) hip##name
#endif

inline std::string describe_device() {
  int devices = 0;
  const auto status = SHOAL_GPU_API(GetDeviceCount)(&devices);
  if (status == SHOAL_GPU_API(Success)) return std::to_string(devices) + (devices == 1 ? " GPU" : " GPUs");
  throw Unavailable(
      "the kokkos back end (" + kokkos_version() + ") found no GPU that it can use (" +
      SHOAL_GPU_API(GetErrorString)(status) +
      "). Install a GPU and its driver, build again with a Kokkos for OpenMP, or choose another back end");
}

inline std::uint64_t free_device_memory() {
  std::size_t free = 0;
  std::size_t total = 0;
  const auto status = SHOAL_GPU_API(MemGetInfo)(&free, &total);
  if (status == SHOAL_GPU_API(Success)) return free;
  throw Error(std::string("kokkos: the GPU's free memory is unknown: ") + SHOAL_GPU_API(GetErrorString)(status));
}

#else

inline std::string describe_device() { return tile_kernels({}).isa; }
inline std::uint64_t free_device_memory() { return free_host_memory(); }

#endif

}  // namespace shoal::detail::inline SHOAL_TARGET
