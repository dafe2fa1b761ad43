// Where one run's launches go, so that two runs at once do not disturb each other. A KokkosQueue has
//   use(work)          calls work(space), with an instance of the execution space that no other run is using
//   can_launch()       whether the calling thread can
//   most_threads()     how many Kokkos was started with
#pragma once

#include <algorithm>
#include <list>
#include <vector>

#include "session.hpp"

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

namespace shoal::detail::inline SHOAL_TARGET {

#ifdef KOKKOS_ENABLE_OPENMP

// An instance with just the run's threads. Instances are lent for one burst and last as long as Kokkos does, since
// destroying one waits for every other.
class KokkosQueue {
 public:
  static constexpr bool threaded = true;

  explicit KokkosQueue(int threads) : threads_(threads) {}

  // Kokkos cannot launch from inside a parallel region.
  static bool can_launch() { return omp_get_level() == 0; }
  static int most_threads() { return Space().concurrency(); }

  template <class Work>
  void use(Work work) const {
    refuse_finalized_kokkos();
    if (!can_launch()) {
      throw Unavailable(
          "a kokkos run in the form own cannot move into an OpenMP parallel region; "
          "create it there, or leave the form to shoal");
    }
    const Lease lease(threads_);
    work(lease.space());
  }

 private:
  class Lease {
   public:
    explicit Lease(int threads) {
      const std::scoped_lock lock(pool().mutex);
      auto& idle = pool().idle;
      const auto fitting = std::ranges::find(idle, threads, &Instance::threads);
      if (fitting == idle.end()) {
        own_.push_back({threads, Space(threads)});
      } else {
        own_.splice(own_.end(), idle, fitting);
      }
    }
    ~Lease() {
      const std::scoped_lock lock(pool().mutex);
      pool().idle.splice(pool().idle.begin(), own_);
    }
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;

    const Space& space() const { return own_.front().space; }

   private:
    struct Instance {
      int threads;
      Space space;
    };
    struct Pool {
      std::mutex mutex;
      std::list<Instance> idle;
    };

    // Owned by Kokkos's hook, since Kokkos may end after our statics have.
    static Pool& pool() {
      static Pool* const pool = [] {
        auto* fresh = new Pool;
        Kokkos::push_finalize_hook([fresh] { delete fresh; });
        return fresh;
      }();
      return *pool;
    }

    std::list<Instance> own_;
  };

  int threads_;
};

#else

// Serial's team launches share their scratch memory, so runs take turns.
class KokkosQueue {
 public:
  static constexpr bool threaded = false;

  explicit KokkosQueue(int /*threads*/) {}

  static bool can_launch() { return true; }
  static int most_threads() { return 1; }

  template <class Work>
  void use(Work work) const {
    refuse_finalized_kokkos();
    const std::scoped_lock lock(turn_);
    work(Space());
  }

 private:
  static inline std::mutex turn_;
};

#endif

}  // namespace shoal::detail::inline SHOAL_TARGET
