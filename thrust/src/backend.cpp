// Thrust's OpenMP system, which drives the tile kernels or, for checks, the GPU's form.
#include <omp.h>

#include <cstring>

#include <shoal/detail/host_backend.hpp>
#include <shoal/detail/seating.hpp>

#include "items.hpp"
#include "traversal.hpp"

namespace shoal::detail {
namespace {

class OpenMpSystem {
 public:
  OpenMpSystem(const Place& place, const Workload& workload)
      : wanted_(threads_for(place, workload, omp_get_max_threads())) {}

  static auto policy() { return thrust::device; }

  // Thrust takes OpenMP's default number of threads. That setting is the calling thread's own, and is put back.
  template <class Work>
  void run(Work work) {
    struct Restore {
      int threads = omp_get_max_threads();
      ~Restore() { omp_set_num_threads(threads); }
    } const restore;
    omp_set_num_threads(wanted_);
    gather();
    work();
  }

  static void copy(thrust::device_ptr<char> to, const void* from, std::size_t bytes) {
    std::memcpy(to.get(), from, bytes);
  }
  static void copy(void* to, thrust::device_ptr<const char> from, std::size_t bytes) {
    std::memcpy(to, from.get(), bytes);
  }
  static void wait() {}
  static std::uint64_t free_memory() { return free_host_memory(); }
  static void* cuda_stream() { return nullptr; }
  int threads() const { return granted_; }

 private:
  // OpenMP may grant fewer threads than were asked for, as inside the caller's own parallel region.
  void gather() {
    Seating seating;
    thrust::for_each_n(policy(), thrust::counting_iterator<int>(0), wanted_, [&](int k) {
      if (k == 0) granted_ = omp_get_num_threads();
      if (omp_get_num_threads() == wanted_) seating.take_seat(k, wanted_);
    });
  }

  int wanted_;
  int granted_ = wanted_;
};

class ThrustTiles final : public HostBackend {
 public:
  ThrustTiles(const Place& place, const Workload& workload)
      : HostBackend(place, workload),
        system_(place, workload),
        traversal_(system_.threads(), kernels().scratch_bytes(workload.dim)),
        whole_islands_(deals_whole_islands(workload, traversal_.threads())) {}

  void execute(const Program& program) override {
    const IslandRange all{0, workload().islands};
    if (traversal_.threads() == 1) {
      kernels().run(program, all, traversal_.alone());
    } else if (whole_islands_) {
      system_.run([&] {
        traversal_.for_workers([&](ThrustWorker& worker, int k) {
          kernels().run(program, share_of(all, k, traversal_.threads()), worker);
        });
      });
    } else {
      system_.run([&] { kernels().run(program, all, traversal_); });
    }
  }

  Placement placement() const override {
    return {system_.threads(), kernels().isa, tile_form_name(whole_islands_ && system_.threads() > 1)};
  }

 private:
  OpenMpSystem system_;
  ThrustTraversal traversal_;
  bool whole_islands_;
};

}  // namespace

BackendEntry thrust_cpu_backend() {
  return {.threaded = true,
          .describe =
              [] {
                return thrust_version() + ", OpenMP system, up to " + std::to_string(omp_get_max_threads()) +
                       " threads, " + tile_kernels({}).isa;
              },
          .open = [](const Place& place, const Workload& workload) -> std::unique_ptr<Backend> {
            if (takes_item_form(place, workload)) return std::make_unique<ThrustItems<OpenMpSystem>>(place, workload);
            return std::make_unique<ThrustTiles>(place, workload);
          }};
}

}  // namespace shoal::detail
