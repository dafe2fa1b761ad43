// Hand-written CUDA. The swarm stays on the device, and the host only queues work on the run's stream.
#include <optional>

#include "form.cuh"
#include "warp.cuh"

namespace shoal::detail {
inline namespace SHOAL_TARGET {
namespace {

class CudaRawBackend final : public Backend {
 public:
  explicit CudaRawBackend(const Workload& workload)
      : workload_(workload), form_(choose_form(workload, ForcedCudaForm::current())), kernels_(form_name(form_)) {}

  // Either way a warp reads neighbouring cells, from the start of a 32-byte sector.
  Layout layout(std::int64_t rows) const override {
    const int sector = workload_.precision == Precision::f64 ? 4 : 8;
    return form_.warp_teams ? row_major(rows, workload_.dim, sector) : column_major(rows, workload_.dim, sector);
  }

  std::uint64_t free_memory() const override {
    const std::uint64_t free = queue_.free_memory();
    return grid_ ? free : free - min<std::uint64_t>(free, GridPrimitives::scratch_bytes(workload_));
  }

  // Our own scratch waits for the first array, by when the engine has checked that the run fits.
  Address allocate(std::size_t bytes, bool zeroed) override {
    if (!grid_) grid_.emplace(queue_, workload_);
    return queue_.allocate(bytes, zeroed);
  }

  void upload(Address to, const void* from, std::size_t bytes) override { queue_.upload(to, from, bytes); }
  void download(void* to, Address from, std::size_t bytes) override { queue_.download(to, from, bytes); }
  void wait() override { queue_.wait(); }
  void* cuda_stream() const override { return queue_.stream(); }
  Placement placement() const override { return {1, "", kernels_}; }

  void execute(const Program& program) override {
    const Task& task = program.task;
    if (task.job != Job::iterate || task.cut.part != Part::whole || task.last == 0) return play_general(program);
    Program rest = program;
    if (task.first == 0) {
      rest.task.last = 0;
      play_general(rest);
      rest.task = {Job::iterate, 1, task.last, task.log_from};
    }
    const auto three_kernels = program.single_precision ? play_three_kernel_pso<float> : play_three_kernel_pso<double>;
    if (form_.asked == CudaForm::automatic && play_whale_warp(rest, queue_.stream())) {
      kernels_ = "native (a warp an island), a whale in each thread's registers";
    } else if (form_.asked == CudaForm::three_kernels && three_kernels(rest, queue_.stream())) {
      kernels_ = "three kernels an iteration, a thread an individual";
    } else {
      play_general(rest);
    }
  }

 private:
  void play_general(const Program& program) const {
    const auto in_f64 = form_.warp_teams ? play<double, true> : play<double, false>;
    const auto in_f32 = form_.warp_teams ? play<float, true> : play<float, false>;
    (program.single_precision ? in_f32 : in_f64)(program, form_, *grid_);
  }

  Workload workload_;
  Form form_;
  std::string kernels_;
  DeviceQueue queue_;
  std::optional<GridPrimitives> grid_;
};

std::unique_ptr<Backend> open_backend(const Place& /*place*/, const Workload& workload) {
  return std::make_unique<CudaRawBackend>(workload);
}

}  // namespace
}  // namespace SHOAL_TARGET

BackendEntry SHOAL_BACKEND_ENTRY() { return {.describe = describe_device, .open = open_backend}; }

}  // namespace shoal::detail
