// The resident form: one launch for a burst of iterations. Each island has a block, which goes through all operations
// with a barrier after each.
#pragma once

#include "rank.cuh"
#include "scan.cuh"
#include "visit.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template <class Real, Family family>
class ResidentExecutor {
 public:
  SHOAL_DEVICE explicit ResidentExecutor(int lanes) : lanes_(lanes) {}

  template <class Search, class Rule>
  SHOAL_DEVICE void for_each(const Search& search, const Rule& rule, Extent extent) const {
    visit<SoloTeam<Real>>(search, rule, extent, 1);
  }
  template <class Search, class Rule>
  SHOAL_DEVICE void for_rows(const Search& search, const Rule& rule, Extent extent) const {
    visit<WarpTeam<Real, family>>(search, rule, extent, is_once_an_island(extent) ? warp_size : lanes_);
  }
  template <class Search, class Rule>
  SHOAL_DEVICE void evaluate(const Search& search, const Rule& rule, Extent extent) const {
    for_rows(search, rule, extent);
  }

  SHOAL_DEVICE void argmin(const Segments& segments, Span<Fitness> keys, Span<int> winners) const {
    const int winner = FinalArgmin{segments, keys, 1, {}}(own_block());
    if (threadIdx.x == 0) winners.set(own_block(), winner);
    __syncthreads();
  }
  SHOAL_DEVICE void rank(const Segments& segments, Span<Fitness> keys, Span<int> order) const {
    block_rank(segment(keys, segments, own_block()), segment(order, segments, own_block()), 0,
               segment_length(segments, own_block()));
    __syncthreads();
  }
  SHOAL_DEVICE void scan(const Segments& segments, Span<std::int64_t> values, Span<std::int64_t> sums) const {
    block_scan(segment(sums, segments, own_block()), segment_length(segments, own_block()),
               [&](int k) { return segment(values, segments, own_block())[k]; });
    __syncthreads();
  }

  template <class Search>
  SHOAL_DEVICE bool idle(const Search& search) const {
    const bool inactive = search.islands[own_block()].active == 0;
    __syncthreads();  // every thread must get the same answer
    return inactive;
  }

 private:
  template <class Team, class Search, class Rule>
  SHOAL_DEVICE void visit(const Search& search, const Rule& rule, Extent extent, int lanes) const {
    const int first = thread_in_block() / lanes;
    // A rule of an island's own may change its record, which only that rule's team reads here.
    if (first < widest(search.capacity, extent)) {
      const int count = count_of(search.islands[own_block()], extent);
      Team team(search.dim, lanes);
      SHOAL_ROLLED
      for (int index = first; index < count; index += threads_in_block() / lanes) {
        rule(search, team, Member{own_block(), index});
      }
    }
    __syncthreads();
  }

  int lanes_;
};

template <Family family, class Search>
__global__ void __launch_bounds__(most_resident_threads, 1)
    reside(const __grid_constant__ Search search, const Task task, const int lanes) {
  ResidentExecutor<typename Search::Real, family> executor(lanes);
  run_iterations(search, task, executor);
}

template <Family family, class Search>
void launch_resident(const Queue& queue, const Search& search, const Task& task) {
  const int threads = queue.plan.resident_threads;
  const std::size_t for_folds =
      max(threads / queue.plan.lanes * LaneGroup{queue.plan.lanes}.shared_bytes(), LaneGroup{warp_size}.shared_bytes());
  static_assert(argmin_shared_bytes <= fold_width * sizeof(Sums<4>) && scan_shared_bytes <= argmin_shared_bytes);
  const LaunchShape shape{search.island_count, threads, max(rank_shared_bytes(search.capacity), for_folds)};
  launch(reside<family, Search>, shape, queue.stream, search, task, queue.plan.lanes);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
