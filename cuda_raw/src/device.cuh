// One run's share of the GPU: a stream, and memory that lives as long as it does.
#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "platform.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

// The current GPU in words. Throws Unavailable if it cannot run our kernels.
std::string describe_device();

class DeviceQueue {
 public:
  DeviceQueue();

  cudaStream_t stream() const { return stream_.get(); }
  std::uint64_t free_memory() const;
  Address allocate(std::size_t bytes, bool zeroed);
  void upload(Address to, const void* from, std::size_t bytes) const;
  void download(void* to, Address from, std::size_t bytes) const;
  void wait() const;

 private:
  // A destructor cannot report a failure, and the next checked call meets any that lasts.
  struct Release {
    void operator()(void* memory) const { cudaFree(memory); }
    void operator()(cudaStream_t stream) const { cudaStreamDestroy(stream); }
  };

  std::unique_ptr<std::remove_pointer_t<cudaStream_t>, Release> stream_;
  std::vector<std::unique_ptr<void, Release>> allocations_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
