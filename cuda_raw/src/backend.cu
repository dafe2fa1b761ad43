// Hand-written CUDA. The swarm stays on the device, and the host only queues work on the run's stream.
#include <shoal/detail/backends/kernel_sample.hpp>

#include "forms.cuh"
#include "scan.cuh"

namespace shoal::detail {
inline namespace SHOAL_TARGET {
namespace {

GpuRefusal refusal() {
  return {"cuda_raw", "Build again with -DCMAKE_CUDA_ARCHITECTURES=",
          "a CPU back end such as openmp, or check its kernels on the CPU with --device emulated or interpreted"};
}

__global__ void witness() {}

struct Scratch {
  explicit Scratch(const Workload& workload) {
    if (workload.capacity <= largest_block) return;
    spare_indices = std::int64_t{workload.islands} * workload.capacity;
    tile_totals = std::int64_t{workload.islands} * divide_up(workload.capacity, scan_tile);
  }
  std::size_t bytes() const { return spare_indices * sizeof(int) + tile_totals * sizeof(std::int64_t); }

  std::int64_t spare_indices = 0;
  std::int64_t tile_totals = 0;
};

Native native_for(const std::string& form) {
  if (form == "three_kernels") return Native::three_kernels;
  return form.empty() || form == "own" ? Native::whale_warp : Native::none;
}

class CudaRawBackend final : public CudaBackend {
 public:
  CudaRawBackend(const CudaDevice& gpu, const Place& place, const Workload& workload)
      : CudaBackend(gpu, Scratch(workload).bytes()),
        workload_(workload),
        native_(native_for(place.form)),
        queue_{stream(), plan_teams(workload, place.form)},
        kernels_(plan_name(queue_.plan)) {}

  Layout layout(std::int64_t rows) const override { return team_layout(queue_.plan, workload_, rows); }
  Placement placement() const override { return device().placement(kernels_); }

  void reserve(std::size_t arrays, std::size_t bytes) override {
    CudaBackend::reserve(arrays, bytes);
    const Scratch scratch(workload_);
    queue_.spare_indices = allocate_span<int>(scratch.spare_indices);
    queue_.tile_totals = allocate_span<std::int64_t>(scratch.tile_totals);
  }

  void execute(const Program& program) override {
    const CurrentDevice current(device());
    const char* native = (program.single_precision ? dispatch<float> : dispatch<double>)(program, queue_, native_);
    if (native != nullptr) kernels_ = native;
  }

 private:
  template <class T>
  Span<T> allocate_span(std::int64_t count) {
    return count == 0 ? Span<T>() : Span<T>(allocate(count * sizeof(T), false), count);
  }

  Workload workload_;
  Native native_;
  Queue queue_;
  std::string kernels_;
};

std::string describe() { return CudaDevice(refusal(), -1).checked_description(refusal(), witness); }

// A run's clock starts after this, so that loading the kernels is not part of its time.
std::unique_ptr<Backend> open_backend(const Place& place, const Workload& workload) {
  const CudaDevice device(refusal(), workload.local_rank);
  device.load(refusal(), witness);
  (workload.precision == Precision::f32 ? load_kernels<float> : load_kernels<double>)(device, refusal());
  if constexpr (!only_kernel_sample) {
    if (plan_teams(workload, place.form).resident_threads > 0) load_resident_kernels(device, refusal());
  }
  return std::make_unique<CudaRawBackend>(device, place, workload);
}

}  // namespace
}  // namespace SHOAL_TARGET

BackendEntry SHOAL_BACKEND_ENTRY() {
  return {.describe = describe, .open = open_backend, .forms = {"own", "grid", "resident", "threads", "three_kernels"}};
}

}  // namespace shoal::detail
