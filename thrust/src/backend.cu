// Thrust's CUDA system. A run queues its work on a stream of its own, and waits only when the host reads a result.
#include <cuda_runtime.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include <algorithm>

#include <shoal/errors.hpp>

#include "items.hpp"

namespace shoal::detail {
inline namespace SHOAL_TARGET {

void check(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  throw Error(std::string("thrust: ") + call + " failed: " + cudaGetErrorString(status));
}

// Thrust's temporary storage, kept from call to call, since cudaMalloc and cudaFree wait for the device. All its users
// are on one stream, so a block may be lent again while the kernel that last had it is still queued.
class TemporaryStorage {
 public:
  using value_type = char;

  char* allocate(std::ptrdiff_t bytes) {
    const std::size_t cells = bytes / sizeof(std::uint64_t) + 1;
    auto block =
        std::ranges::find_if(blocks_, [&](const Block& own) { return !own.lent && own.cells.size() >= cells; });
    if (block == blocks_.end()) block = blocks_.emplace(block, cells);
    block->lent = true;
    return block->start();
  }

  void deallocate(char* start, std::size_t /*bytes*/) {
    for (Block& block : blocks_) block.lent = block.lent && block.start() != start;
  }

 private:
  struct Block {
    explicit Block(std::size_t count) : cells(count) {}
    char* start() { return reinterpret_cast<char*>(cells.data().get()); }

    thrust::device_vector<std::uint64_t> cells;
    bool lent = false;
  };
  std::list<Block> blocks_;
};

class CudaSystem {
 public:
  CudaSystem(const Place& /*place*/, const Workload& /*workload*/) {
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "cudaStreamCreateWithFlags");
  }
  ~CudaSystem() { cudaStreamDestroy(stream_); }
  CudaSystem(const CudaSystem&) = delete;
  CudaSystem& operator=(const CudaSystem&) = delete;

  auto policy() { return thrust::cuda::par_nosync(storage_).on(stream_); }

  template <class Work>
  void run(Work work) {
    try {
      work();
    } catch (const thrust::system_error& failure) {
      throw Error(std::string("thrust: ") + failure.what());
    }
  }

  // CUDA has taken its copy of pageable memory when the call returns.
  void copy(thrust::device_ptr<char> to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to.get(), from, bytes, cudaMemcpyHostToDevice, stream_), "a copy to the device");
  }
  void copy(void* to, thrust::device_ptr<const char> from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from.get(), bytes, cudaMemcpyDeviceToHost, stream_), "a copy from the device");
    wait();
  }
  void wait() { check(cudaStreamSynchronize(stream_), "the work on the device"); }

  std::uint64_t free_memory() const {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "cudaMemGetInfo");
    return free;
  }
  int threads() const { return 1; }
  void* cuda_stream() const { return stream_; }

 private:
  cudaStream_t stream_ = nullptr;
  TemporaryStorage storage_;
};

__global__ void witness() {}

std::string describe_gpu() {
  const auto require = [](cudaError_t status, const char* remedy) {
    if (status == cudaSuccess) return;
    cudaGetLastError();
    throw Unavailable(std::string("the thrust back end found no GPU that it can use (") + cudaGetErrorString(status) +
                      "). " + remedy + ", or choose the device cpu");
  };
  const char* const install = "It needs an NVIDIA GPU and a driver as new as the CUDA toolkit: install them";
  int device = 0;
  int devices = 0;
  cudaDeviceProp properties{};
  cudaFuncAttributes attributes{};
  require(cudaGetDeviceCount(&devices), install);
  require(cudaGetDevice(&device), install);
  require(cudaGetDeviceProperties(&properties, device), install);
  require(cudaFuncGetAttributes(&attributes, witness), "Build again with CMAKE_CUDA_ARCHITECTURES set for this GPU");
  return thrust_version() + ", " + properties.name;
}

}  // namespace SHOAL_TARGET

BackendEntry thrust_gpu_backend() {
  return {.describe = describe_gpu,
          .open = [](const Place& place, const Workload& workload) -> std::unique_ptr<Backend> {
            return std::make_unique<ThrustItems<CudaSystem>>(place, workload);
          }};
}

}  // namespace shoal::detail
