// Thrust's OpenMP system, which drives the tile kernels or Thrust's own form.
#include <omp.h>

#include <shoal/detail/host_backend.hpp>
#include <shoal/detail/thread_placement.hpp>

#include "device.hpp"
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

  int threads() const { return granted_; }

 private:
  // OpenMP may grant fewer threads than were asked for, as inside the caller's own parallel region.
  void gather() {
    ThreadPlacement thread_placement;
    thrust::for_each_n(policy(), thrust::counting_iterator<int>(0), wanted_, [&](int k) {
      if (k == 0) granted_ = omp_get_num_threads();
      if (omp_get_num_threads() == wanted_) thread_placement.place(k, wanted_);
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

// A CPU knows each island's length, so arg-min, ranking and scan are those that serve the tile kernels.
class ThrustOwnForm final : public HostBackend, ThrustDevice {
 public:
  ThrustOwnForm(const Place& place, const Workload& workload)
      : HostBackend(place, workload), system_(place, workload), traversal_(system_.threads(), 0) {}

  void execute(const Program& program) override {
    system_.run([&] { dispatch_thrust_own_form(program, *this); });
  }

  Placement placement() const override { return {system_.threads(), {}, own_form_name("passes")}; }

 private:
  static HostSegments on_host(const DeviceSegments& segments) {
    return {device_pointer<Island>(segments.islands).get(), {0, segments.count}, segments.stride, segments.extent};
  }

  void argmin(const DeviceSegments& segments, Address keys, Address winners) override {
    traversal_.argmin(on_host(segments), device_pointer<Fitness>(keys).get(), device_pointer<int>(winners).get());
  }
  void rank(const DeviceSegments& segments, Address keys, Address order) override {
    traversal_.rank(on_host(segments), device_pointer<Fitness>(keys).get(), device_pointer<int>(order).get());
  }
  void scan(const DeviceSegments& segments, Address values, Address sums) override {
    traversal_.scan(on_host(segments), device_pointer<std::int64_t>(values).get(),
                    device_pointer<std::int64_t>(sums).get());
  }

  OpenMpSystem system_;
  ThrustTraversal traversal_;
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
            if constexpr (SHOAL_WITH_OWN_FORMS) {
              if (takes_own_form(place, workload)) return std::make_unique<ThrustOwnForm>(place, workload);
            }
            return std::make_unique<ThrustTiles>(place, workload);
          },
          .forms = cpu_forms()};
}

}  // namespace shoal::detail
