// Linux often wakes a thread on the core of the one that woke it, and takes milliseconds to part them: longer than many
// runs. So the threads of a team each take a core of their own as they start. None stays bound to it.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace shoal::detail {

// Serves one parallel region, and is made by the thread that opens it.
class ThreadPlacement {
 public:
  ThreadPlacement();

  // Called by every thread of the team. The first, which is the maker, stays where it is.
  void place(int thread, int threads);

 private:
  static constexpr int most_cores = 1024;

  bool claim(int core);

  std::array<std::atomic<std::uint64_t>, most_cores / 64> taken_{};
  std::atomic<int> placed_{1};
};

}  // namespace shoal::detail
