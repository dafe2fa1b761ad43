#include "device.cuh"

#include <new>

#include <shoal/errors.hpp>

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

void* pointer(Address address) {
  return reinterpret_cast<void*>(address);  // NOLINT(performance-no-int-to-ptr)
}

#ifdef __CUDACC__
__global__ void nothing() {}

void require(cudaError_t status, const std::string& remedy) {
  if (status == cudaSuccess) return;
  cudaGetLastError();
  throw Unavailable("the cuda_raw back end has no GPU that it can use (CUDA says: " +
                    std::string(cudaGetErrorString(status)) + "). " + remedy +
                    ", choose a CPU back end such as openmp, or check its kernels on the CPU with --device emulated");
}
#endif

}  // namespace

std::string describe_device() {
#ifdef __CUDACC__
  const std::string version = std::to_string(CUDART_VERSION / 1000) + "." + std::to_string(CUDART_VERSION % 1000 / 10);
  int device = 0;
  require(cudaGetDevice(&device), "Use a machine with an NVIDIA GPU and a driver for CUDA " + version);
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, device), "cudaGetDeviceProperties");
  const std::string architecture = std::to_string(10 * properties.major + properties.minor);
  // This also starts the context, which a run's time leaves out.
  cudaFuncAttributes attributes{};
  require(cudaFuncGetAttributes(&attributes, nothing),
          "See that the GPU is free and that the build covers it (-DCMAKE_CUDA_ARCHITECTURES=" + architecture + ")");
  return std::string(properties.name) + ", sm_" + architecture + ", CUDA " + version;
#else
  return "the GPU's kernels on one CPU thread, with every access checked; for results, not for times";
#endif
}

void check(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // or a caller who recovers would meet the same error again
  if (status == cudaErrorMemoryAllocation) throw std::bad_alloc();
  throw Error("CUDA failed in " + std::string(call) + ": " + cudaGetErrorString(status));
}

DeviceQueue::DeviceQueue() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "cudaStreamCreateWithFlags");
  stream_.reset(stream);
}

std::uint64_t DeviceQueue::free_memory() const {
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "cudaMemGetInfo");
  return free;
}

Address DeviceQueue::allocate(std::size_t bytes, bool zeroed) {
  auto& owner = allocations_.emplace_back();
  void* memory = nullptr;
  check(cudaMalloc(&memory, bytes), "cudaMalloc");
  owner.reset(memory);
  if (zeroed) check(cudaMemsetAsync(memory, 0, bytes, stream()), "cudaMemsetAsync");
  return Address{reinterpret_cast<std::uintptr_t>(memory)};
}

// CUDA has staged pageable memory by the time the call returns, so the caller may reuse it.
void DeviceQueue::upload(Address to, const void* from, std::size_t bytes) const {
  check(cudaMemcpyAsync(pointer(to), from, bytes, cudaMemcpyHostToDevice, stream()), "a copy to the GPU");
}

void DeviceQueue::download(void* to, Address from, std::size_t bytes) const {
  check(cudaMemcpyAsync(to, pointer(from), bytes, cudaMemcpyDeviceToHost, stream()), "a copy from the GPU");
  wait();
}

void DeviceQueue::wait() const { check(cudaStreamSynchronize(stream()), "the work queued on the GPU"); }

}  // namespace shoal::detail::inline SHOAL_TARGET
