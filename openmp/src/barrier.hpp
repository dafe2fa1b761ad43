#pragma once

#include <atomic>
#include <thread>

namespace shoal::detail {

// A barrier that spins for microseconds, then yields, then sleeps. OpenMP's own spins for milliseconds by default,
// which on a busy machine costs a time slice for each operation and makes a run a thousand times slower.
class Barrier {
 public:
  void arrive_and_wait(int threads) {
    const unsigned passed = passages_.load(std::memory_order_relaxed);
    if (arrived_.fetch_add(1, std::memory_order_acq_rel) == threads - 1) {
      arrived_.store(0, std::memory_order_relaxed);
      passages_.store(passed + 1);
      passages_.notify_all();
      return;
    }
    for (int look = 0; passages_.load(std::memory_order_acquire) == passed; ++look) {
      if (look >= spins + yields) {
        passages_.wait(passed);
      } else if (look >= spins) {
        std::this_thread::yield();
      }
    }
  }

 private:
  static constexpr int spins = 8000;
  static constexpr int yields = 400;

  alignas(64) std::atomic<int> arrived_{0};
  alignas(64) std::atomic<unsigned> passages_{0};
};

}  // namespace shoal::detail
