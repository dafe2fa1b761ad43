// The Kokkos of this build, and its life in the process.
#pragma once

#include <Kokkos_Core.hpp>

#include <memory>
#include <mutex>
#include <string>

#include <shoal/detail/kernel/span.hpp>
#include <shoal/errors.hpp>

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
#define SHOAL_KOKKOS_ON_GPU 1
#else
#define SHOAL_KOKKOS_ON_GPU 0
#endif

namespace shoal::detail::inline SHOAL_TARGET {

using Space = Kokkos::DefaultExecutionSpace;
using TeamPolicy = Kokkos::TeamPolicy<Space>;
using TeamMember = TeamPolicy::member_type;

inline constexpr int largest_host_team = 64;

template <class T>
using DeviceView = Kokkos::View<T*, Space::memory_space, Kokkos::MemoryUnmanaged>;

template <class T>
DeviceView<T> device_view(Address address, std::size_t count) {
  return DeviceView<T>(Span<T>(address, 0).data(), count);
}

inline std::string kokkos_version() {
  return "Kokkos " + std::to_string(KOKKOS_VERSION / 10000) + "." + std::to_string(KOKKOS_VERSION / 100 % 100) + ", " +
         Space::name();
}

inline void refuse_finalized_kokkos() {
#if KOKKOS_VERSION >= 30700
  if (Kokkos::is_finalized()) {
    throw Unavailable(
        "this program has finalised Kokkos, which cannot start again. Finish with the kokkos back end before "
        "Kokkos::finalize, or choose another back end");
  }
#endif
}

// Keeps Kokkos running while it lives. If the program has not started Kokkos, the first session does, and Kokkos then
// ends with the program.
class KokkosSession {
 public:
  KokkosSession() {
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    refuse_finalized_kokkos();
    static std::weak_ptr<const Started> ours;
    if (!Kokkos::is_initialized()) {
      // Made after Kokkos's own statics, and so destroyed before them.
      static const auto until_exit = std::make_shared<const Started>();
      ours = until_exit;
    }
    started_ = ours.lock();
  }

  bool started_by_program() const { return started_ == nullptr; }

 private:
  struct Started {
    Started() {
#if KOKKOS_VERSION >= 30700
      Kokkos::initialize(Kokkos::InitializationSettings().set_disable_warnings(true));
#else
      Kokkos::initialize();
#endif
    }
    ~Started() {
      if (Kokkos::is_initialized()) Kokkos::finalize();
    }
  };

  std::shared_ptr<const Started> started_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
