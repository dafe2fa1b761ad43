// Kokkos for CUDA or HIP. A run has an instance of the execution space, and so a stream, of its own.
#include <new>
#include <vector>

#include <shoal/detail/backends/device_memory.hpp>

#include "device.hpp"
#include "forms.hpp"
#include "session.hpp"

namespace shoal::detail {
namespace {

class KokkosGpu final : public Backend {
 public:
  KokkosGpu(KokkosSession session, KokkosDevice device, const Place& place, const Workload& workload)
      : session_(std::move(session)),
        device_(std::move(device)),
        workload_(workload),
        space_(Kokkos::Experimental::partition_space(Space(), std::vector<int>{1})[0]),
        queue_{&space_, plan_teams(workload, place.form)} {
    (workload.precision == Precision::f32 ? load_kernels<float> : load_kernels<double>)(space_);
    if (queue_.plan.resident_threads > 0) load_resident_kernels(space_);
  }

  Layout layout(std::int64_t rows) const override { return team_layout(queue_.plan, workload_, rows); }
  Placement placement() const override { return device_.placement(plan_name(queue_.plan)); }
  void* cuda_stream() const override { return KokkosDevice::stream(space_); }

  std::uint64_t free_memory() const override {
    const std::uint64_t free = device_.free_memory();
    return free - std::min<std::uint64_t>(free, Queue::room_bytes(workload_));
  }

  void reserve(std::size_t arrays, std::size_t bytes) override {
    const std::size_t room = Arena::room_for(arrays + 1, bytes + Queue::room_bytes(workload_));
    arena_ = Arena(allocate_apart(room), room);
    queue_.room = allocate(Queue::room_bytes(workload_), false);
  }

  Address allocate(std::size_t bytes, bool /*zeroed*/) override {
    if (const std::optional<Address> address = arena_.take(bytes)) return *address;
    return Address{reinterpret_cast<std::uintptr_t>(allocate_apart(bytes))};
  }

  void upload(Address to, const void* from, std::size_t bytes) override {
    refuse_finalized_kokkos();
    const void* kept = stage_.keep(from, bytes);
    Kokkos::deep_copy(space_, DeviceBytes(device_pointer<char>(to), bytes),
                      HostBytes<const char>(static_cast<const char*>(kept != nullptr ? kept : from), bytes));
    if (kept == nullptr) wait();
  }

  void download(void* to, Address from, std::size_t bytes) override {
    refuse_finalized_kokkos();
    Kokkos::deep_copy(space_, HostBytes<char>(static_cast<char*>(to), bytes),
                      DeviceBytes(device_pointer<char>(from), bytes));
    wait();
  }

  void execute(const Program& program) override {
    refuse_finalized_kokkos();
    (program.single_precision ? dispatch<float> : dispatch<double>)(program, queue_);
  }

  void wait() override {
    KokkosDevice::wait(space_);
    stage_.clear();
  }

 private:
  using DeviceBytes = Kokkos::View<char*, Space::memory_space, Kokkos::MemoryUnmanaged>;
  template <class Byte>
  using HostBytes = Kokkos::View<Byte*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

  // A View starts as zeros. Each version of Kokkos has another exception for a failure, and all are runtime errors or
  // bad_alloc.
  void* allocate_apart(std::size_t bytes) {
    refuse_finalized_kokkos();
    try {
      return arrays_.emplace_back(Kokkos::view_alloc(space_, std::string("shoal::arena")), bytes).data();
    } catch (const std::runtime_error&) {
      throw std::bad_alloc();
    }
  }

  KokkosSession session_;
  KokkosDevice device_;
  Workload workload_;
  UploadStage stage_;  // outlives the Views, whose release waits for the copies that read it
  Space space_;
  Queue queue_;
  std::vector<Kokkos::View<char*, Space::memory_space>> arrays_;
  Arena arena_;
};

// Once started, Kokkos stays on its GPU.
KokkosDevice device_for(int local_rank) {
  refuse_finalized_kokkos();
  return KokkosDevice(Kokkos::is_initialized() ? Kokkos::device_id() : local_rank);
}

// Starts nothing: a program may list the back ends before it initialises Kokkos.
std::string describe() {
  refuse_finalized_kokkos();
  const std::string description = kokkos_version() + ", " + KokkosDevice(-1).checked_description();
  KokkosSession::refuse_other_device();
  return description;
}

// A run's clock starts after this, so that loading the kernels is not part of its time.
std::unique_ptr<Backend> open_backend(const Place& place, const Workload& workload) {
  KokkosDevice device = device_for(workload.local_rank);
  device.load();
  KokkosSession session(device.ordinal());
  return std::make_unique<KokkosGpu>(std::move(session), std::move(device), place, workload);
}

}  // namespace

BackendEntry kokkos_backend() {
  return {.describe = describe, .open = open_backend, .forms = {"own", "grid", "resident", "threads"}};
}

}  // namespace shoal::detail
