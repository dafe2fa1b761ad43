// How the tile kernels' work is dealt to the threads of a CPU.
#pragma once

#include <algorithm>

#include <shoal/detail/tiles.hpp>

namespace shoal::detail {

// Whether each thread should play whole islands, and so meet no other until the batch ends.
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

// Runs one of `shares` nearly equal parts of a job, in whole tiles where there are enough of them.
inline void run_share(const TileJob& job, int share, int shares, std::byte* scratch) {
  const int unit = job.items / shares >= 8 * tile_items ? tile_items : 1;
  const std::int64_t units = (job.items + unit - 1) / unit;
  const std::int64_t first = units * share / shares * unit;
  const std::int64_t last = std::min(units * (share + 1) / shares * unit, job.items);
  if (first < last) job.run(job, first, last, scratch);
}

// A user's objective may be slow and uneven, so its jobs are cut finer, and threads take shares as they become free.
inline int shares_when_uneven(const TileJob& job, int threads) {
  return static_cast<int>(std::min<std::int64_t>(job.items, 64 * threads));
}

}  // namespace shoal::detail
