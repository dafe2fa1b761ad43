// How the tile kernels' work is dealt to the threads of a CPU.
#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include <shoal/detail/tiles.hpp>

namespace shoal::detail {

// Whether each thread should run whole islands, and so meet no other until the burst ends.
inline bool deals_whole_islands(const Workload& workload, int threads) {
  return threads > 1 && !workload.host_objective &&
         (workload.islands % threads == 0 || workload.islands >= 8 * threads);
}

inline const char* tile_form_name(bool whole_islands) {
  return whole_islands ? "tiles, whole islands a thread" : "tiles";
}

inline IslandRange share_of(IslandRange all, int share, int shares) {
  const auto first = static_cast<int>(std::int64_t{all.count} * share / shares);
  const auto last = static_cast<int>(std::int64_t{all.count} * (share + 1) / shares);
  return {all.first + first, last - first};
}

// Runs one of `shares` nearly equal parts of a job, each a whole number of units.
inline void run_share(const TileJob& job, int share, int shares, int unit, std::byte* scratch) {
  const std::int64_t units = (job.items + unit - 1) / unit;
  const std::int64_t first = units * share / shares * unit;
  const std::int64_t last = std::min(units * (share + 1) / shares * unit, job.items);
  if (first < last) job.run(job, first, last, scratch);
}

// The same in whole tiles, where there are enough of them.
inline void run_share(const TileJob& job, int share, int shares, std::byte* scratch) {
  run_share(job, share, shares, job.items / shares >= 8 * tile_items ? tile_items : 1, scratch);
}

// A user's objective may be slow and uneven, so its jobs are cut finer, and threads take shares as they become free.
inline int shares_when_uneven(const TileJob& job, int threads) {
  return static_cast<int>(std::min<std::int64_t>(job.items, 64 * threads));
}

// Cores differ in speed and rows in cost, so a long job is cut finer too. A piece takes some microseconds.
inline int pieces_a_thread(const TileJob& job, int threads) {
  constexpr int least_coordinates = 4096;
  if (job.calls_host) return (shares_when_uneven(job, threads) + threads - 1) / threads;
  const std::int64_t items = job.items / threads;
  return static_cast<int>(std::min<std::int64_t>({items / tile_items, items * job.row_length / least_coordinates, 32}));
}

// Each thread works through its own share of a job's pieces, which keeps its rows in its cache, and then helps the
// rest.
class WorkStealing {
 public:
  explicit WorkStealing(int threads) : queues_(threads) {}

  // Before a series of jobs, whose turns are 0, 1, 0, ... and which are parted by barriers.
  void reset() {
    for (Queue& queue : queues_) queue.taken[0] = 0;
  }

  void work(const TileJob& job, unsigned turn, int pieces, int thread, int threads, std::byte* scratch) {
    queues_[thread].taken[1 - turn].store(0, std::memory_order_relaxed);
    for (int k = 0; k < threads; ++k) {
      const int owner = (thread + k) % threads;
      std::atomic<int>& taken = queues_[owner].taken[turn];
      while (taken.load(std::memory_order_relaxed) < pieces) {
        const int piece = taken.fetch_add(1, std::memory_order_relaxed);
        if (piece < pieces)
          run_share(job, owner * pieces + piece, threads * pieces, job.calls_host ? 1 : tile_items, scratch);
      }
    }
  }

 private:
  struct alignas(64) Queue {
    std::atomic<int> taken[2];
  };
  std::vector<Queue> queues_;
};

}  // namespace shoal::detail
