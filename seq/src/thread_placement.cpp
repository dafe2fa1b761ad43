#include <shoal/detail/thread_placement.hpp>

#ifdef __linux__
#include <sched.h>
#endif

namespace shoal::detail {

bool ThreadPlacement::claim(int core) {
  if (core < 0 || core >= most_cores) return true;
  const std::uint64_t bit = std::uint64_t{1} << core % 64;
  return (taken_[core / 64].fetch_or(bit) & bit) == 0;
}

#ifdef __linux__

ThreadPlacement::ThreadPlacement() { claim(sched_getcpu()); }

void ThreadPlacement::place(int thread, int threads) {
  if (thread == 0) {
    // A thread that waits behind this one must run before it can move.
    constexpr int patience = 200;
    for (int turn = 0; turn < patience && placed_.load() < threads; ++turn) sched_yield();
    return;
  }
  const int here = sched_getcpu();
  cpu_set_t allowed;
  const bool crowded = !claim(here) && sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  ++placed_;
  if (!crowded) return;
  // Linux chooses among the cores that are left, since it knows which are idle.
  cpu_set_t vacant = allowed;
  for (int core = 0; core < most_cores; ++core) {
    if ((taken_[core / 64].load() >> core % 64 & 1) != 0) CPU_CLR(core, &vacant);
  }
  if (CPU_COUNT(&vacant) == 0 || sched_setaffinity(0, sizeof vacant, &vacant) != 0) return;
  claim(sched_getcpu());
  sched_setaffinity(0, sizeof allowed, &allowed);
}

#else

ThreadPlacement::ThreadPlacement() = default;

void ThreadPlacement::place(int /*thread*/, int /*threads*/) {}

#endif

}  // namespace shoal::detail
