// Thrust's CUDA system. A run queues its work on a stream of its own, and waits only when the host reads a result.
// Its memory is no device_vector, whose destructor throws after a fault of the GPU or once the runtime has ended.
#include <thrust/system_error.h>

#include "argmin.cuh"
#include "rank.cuh"
#include "scan.cuh"

namespace shoal::detail {
inline namespace SHOAL_TARGET {
namespace {

GpuRefusal refusal() {
  return {"thrust", "Build again with -DCMAKE_CUDA_ARCHITECTURES=", "the device cpu or interpreted"};
}

__global__ void witness() {}

// Thrust has no blocks in which an island could stay.
TeamPlan plan_passes(const Place& place, const Workload& workload) {
  return plan_teams(workload, place.form == "threads" ? "threads" : "grid");
}

std::size_t sort_entry_bytes(const Workload& workload) {
  return sizeof(SortEntry) * workload.islands * workload.capacity;
}

// With the sort's second copy and the scans' tile states.
std::size_t own_bytes(const TeamPlan& plan, const Workload& workload) {
  constexpr std::size_t small_storage = 1 << 16;
  return partial_bytes(plan, workload) + sort_entry_bytes(workload) * 17 / 8 + small_storage;
}

class ThrustGpu final : public ThrustQueue {
 public:
  ThrustGpu(const CudaDevice& gpu, const TeamPlan& teams, const Workload& workload)
      : ThrustQueue(gpu, own_bytes(teams, workload)), workload_(workload) {
    plan = teams;
    folds = workload.folds;
  }

  Layout layout(std::int64_t rows) const override { return team_layout(plan, workload_, rows); }

  Placement placement() const override {
    return device().placement((ran_graph() ? "passes in a CUDA graph, " : "passes (a launch each), ") +
                              team_name(plan));
  }

  void reserve(std::size_t arrays, std::size_t bytes) override {
    CudaBackend::reserve(arrays, bytes);
    if (workload_.islands == 0) return;
    partials = allocate(partial_bytes(plan, workload_), false);
    sort_entries_ = allocate(sort_entry_bytes(workload_), false);
  }

  void execute(const Program& program) override {
    const CurrentDevice current(device());
    try {
      (program.single_precision ? dispatch<float> : dispatch<double>)(program, *this);
    } catch (const thrust::system_error& failure) {
      cudaGetLastError();
      throw Error(std::string("CUDA failed in Thrust: ") + failure.what());
    }
  }

  // Nothing is being ranked meanwhile, so the tiles' leaders borrow that room.
  void argmin(const DeviceSegments& segments, Address keys, Address winners) override {
    static_assert(sizeof(Contender) <= sizeof(SortEntry));
    launch_argmin(*this, segments, keys, sort_entries_, winners);
  }
  void rank(const DeviceSegments& segments, Address keys, Address order) override {
    launch_rank(*this, segments, keys, sort_entries_, order);
  }
  void scan(const DeviceSegments& segments, Address values, Address sums) override {
    launch_scan(*this, segments, values, sums);
  }

 private:
  Workload workload_;
  Address sort_entries_{};
};

std::string describe() {
  return thrust_version() + ", " + CudaDevice(refusal(), -1).checked_description(refusal(), witness);
}

// A run's clock starts after this, so that loading the kernels is not part of its time.
std::unique_ptr<Backend> open_backend(const Place& place, const Workload& workload) {
  const CudaDevice device(refusal(), workload.local_rank);
  device.load(refusal(), witness);
  (workload.precision == Precision::f32 ? load_kernels<float> : load_kernels<double>)(device, refusal());
  return std::make_unique<ThrustGpu>(device, plan_passes(place, workload), workload);
}

}  // namespace
}  // namespace SHOAL_TARGET

BackendEntry thrust_gpu_backend() { return {.describe = describe, .open = open_backend, .forms = {"own", "threads"}}; }

}  // namespace shoal::detail
