// What back ends that live in the host's memory share.
#pragma once

#include <cstdlib>
#include <memory>
#include <vector>

#include <shoal/detail/backends/rank_key.hpp>
#include <shoal/detail/tiles.hpp>

namespace shoal::detail {

// What this process can still take, as far as the system says.
std::uint64_t free_host_memory();

// Whether thrust or kokkos runs its own form in place of the tile kernels, which alone can call a host function, or
// do without AVX2 on an x86.
bool takes_own_form(const Place& place, const Workload& workload);
std::vector<std::string> cpu_forms();  // of thrust and kokkos
std::string own_form_name(const std::string& manner);

class HostBackend : public Backend {
 public:
  HostBackend(const Place& place, const Workload& workload);

  Layout layout(std::int64_t rows) const override;
  std::uint64_t free_memory() const override;
  Address allocate(std::size_t bytes, bool zeroed) override;
  void upload(Address to, const void* from, std::size_t bytes) override;
  void download(void* to, Address from, std::size_t bytes) override;
  void wait() override {}
  const void* host_view(Address address) const override;

 protected:
  const TileKernels& kernels() const { return kernels_; }
  const Workload& workload() const { return workload_; }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };

  const TileKernels& kernels_;
  Workload workload_;
  std::vector<std::unique_ptr<void, Free>> blocks_;
};

class Ranker {
 public:
  explicit Ranker(const TileKernels& kernels) : kernels_(&kernels) {}

  // Fills order[first .. last) with the indices first .. last - 1, best first.
  void rank(const Fitness* keys, int first, int last, int* order);

 private:
  const TileKernels* kernels_;
  std::vector<Contender> entries_;
  std::vector<Contender> spare_;
};

// Every operation on the calling thread.
class SerialTraversal final : public Traversal {
 public:
  SerialTraversal(const TileKernels& kernels, int dim);

  void visit(const TileJob& job) override;
  void argmin(const HostSegments& segments, const Fitness* keys, int* winners) override;
  void rank(const HostSegments& segments, const Fitness* keys, int* order) override;
  void scan(const HostSegments& segments, const std::int64_t* values, std::int64_t* sums) override;

  std::byte* scratch() { return scratch_.get(); }
  Ranker& ranker() { return ranker_; }
  int argmin_of(const Fitness* keys, int first, int last) const { return kernels_->argmin(keys, first, last); }

 private:
  const TileKernels* kernels_;
  std::unique_ptr<std::byte[]> scratch_;
  Ranker ranker_;
};

}  // namespace shoal::detail
