// The two ways to play a task (kernel/steps.hpp says what an executor does).
//   resident   one launch; each island has a block, which goes through all operations with a barrier after each
//   grid       the host goes through the operations, and launches a team for each item of each
// Both launch the same kernel, a grid with the number of the one operation to do. So an algorithm's rules are
// compiled once for both.
#pragma once

#include <shoal/detail/kernel/program.hpp>

#include "block.cuh"
#include "form.cuh"
#include "teams.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int all_operations = -1;

// A migration's few items use different fields of one Island record, so one team takes them in turn.
SHOAL_INLINE int teams_for(int capacity, Extent extent) {
  return extent.per_live == 0 && extent.fixed <= max_neighbours ? 1 : widest(capacity, extent);
}

// A thread's view of either way.
template <class RowTeam>
class KernelExecutor {
 public:
  SHOAL_DEVICE explicit KernelExecutor(int operation) : operation_(operation) {}

  template <class Search, class Rule>
  SHOAL_DEVICE void for_each(const Search& search, const Rule& rule, Extent extent) {
    visit<SoloTeam<typename Search::Real>>(search, rule, extent);
  }
  template <class Search, class Rule>
  SHOAL_DEVICE void for_rows(const Search& search, const Rule& rule, Extent extent) {
    visit<RowTeam>(search, rule, extent);
  }
  template <class Search, class Rule>
  SHOAL_DEVICE void evaluate(const Search& search, const Rule& rule, Extent extent) {
    visit<RowTeam>(search, rule, extent);
  }

  SHOAL_DEVICE void argmin(const Segments& segments, Span<Fitness> keys, Span<int> winners) const {
    if (!resident()) return;
    const int winner = block_argmin(BlockScratch(segments.stride), segment(keys, segments, own_island()),
                                    segment_length(segments, own_island()), [](int k) { return k; });
    if (threadIdx.x == 0) winners.set(own_island(), winner);
    __syncthreads();
  }

  SHOAL_DEVICE void rank(const Segments& segments, Span<Fitness> keys, Span<int> order) const {
    if (!resident()) return;
    block_rank(BlockScratch(segments.stride), segment(keys, segments, own_island()),
               segment(order, segments, own_island()), 0, segment_length(segments, own_island()));
    __syncthreads();
  }

  SHOAL_DEVICE void scan(const Segments& segments, Span<std::int64_t> values, Span<std::int64_t> sums) const {
    if (!resident()) return;
    block_scan(BlockScratch(0), segment(sums, segments, own_island()), segment_length(segments, own_island()),
               [&](int k) { return segment(values, segments, own_island())[k]; });
    __syncthreads();
  }

  template <class Search>
  SHOAL_DEVICE bool idle(const Search& search) const {
    if (!resident()) return false;
    const bool inactive = search.islands[own_island()].active == 0;
    __syncthreads();  // every thread must get the same answer
    return inactive;
  }

 private:
  SHOAL_DEVICE bool resident() const { return operation_ == all_operations; }
  static SHOAL_DEVICE int own_island() { return static_cast<int>(blockIdx.x); }

  template <class Team, class Search, class Rule>
  SHOAL_DEVICE void visit(const Search& search, const Rule& rule, Extent extent) {
    if (!resident() && visits_++ != operation_) return;
    const int teams_in_block = threads_in_block() / Team::threads;
    int teams = teams_for(search.capacity, extent);  // in each island
    Member item{own_island(), thread_in_block() / Team::threads};
    if (resident()) {
      teams = min(teams, teams_in_block);
    } else {
      const int team = static_cast<int>(blockIdx.x) * teams_in_block + item.index;
      item = {team / teams, team % teams};
    }
    if (item.island < search.island_count && item.index < teams) {
      Team team(search.dim);
      const int count = count_of(search.islands[item.island], extent);
      SHOAL_NOT_UNROLLED
      for (int index = item.index; index < count; index += teams) rule(search, team, Member{item.island, index});
    }
    if (resident()) __syncthreads();
  }

  int operation_;
  int visits_ = 0;
};

// Room for 512 threads leaves each 128 registers, and room for 384 leaves 168, which warp teams need not to spill.
// Unbounded, the catalogue would take them all.
template <class Search, class RowTeam>
__global__ void __launch_bounds__(RowTeam::threads == 1 ? 512 : 384, 1)
    play_task(const __grid_constant__ Search search, const Task task, const int operation) {
  KernelExecutor<RowTeam> executor(operation);
  run_task(search, task, executor);
}

// The host's view of the grid way, for a task of one iteration.
template <class Search, class RowTeam>
class GridExecutor {
 public:
  GridExecutor(const Task& task, const GridPrimitives& grid) : task_(task), grid_(grid) {}

  template <class Rule>
  void for_each(const Search& search, const Rule& /*rule*/, Extent extent) {
    visit(search, extent, 1);
  }
  template <class Rule>
  void for_rows(const Search& search, const Rule& /*rule*/, Extent extent) {
    visit(search, extent, RowTeam::threads);
  }
  template <class Rule>
  void evaluate(const Search& search, const Rule& /*rule*/, Extent extent) {
    visit(search, extent, RowTeam::threads);
  }

  void argmin(const Segments& segments, Span<Fitness> keys, Span<int> winners) const {
    grid_.argmin(segments, keys, winners);
  }
  void rank(const Segments& segments, Span<Fitness> keys, Span<int> order) const { grid_.rank(segments, keys, order); }
  void scan(const Segments& segments, Span<std::int64_t> values, Span<std::int64_t> sums) const {
    grid_.scan(segments, values, sums);
  }

  // To know would take a wait.
  bool idle(const Search& /*search*/) const { return false; }

 private:
  void visit(const Search& search, Extent extent, int team_threads) {
    constexpr int threads = 128;  // small blocks spread a modest swarm over more of the GPU
    const std::int64_t needed = std::int64_t{search.island_count} * teams_for(search.capacity, extent) * team_threads;
    launch(play_task<Search, RowTeam>, {(needed + threads - 1) / threads, threads}, grid_.stream(), search, task_,
           visits_++);
  }

  Task task_;
  const GridPrimitives& grid_;
  int visits_ = 0;
};

template <class Real, bool warp_teams>
void play(const Program& program, const Form& form, const GridPrimitives& grid) {
  using RowTeam = std::conditional_t<warp_teams, WarpTeam<Real>, SoloTeam<Real>>;
  visit_program<Real>(program, [&]<class Search>(const Search& search) {
    if (form.resident_threads > 0) {
      const LaunchShape shape{search.island_count, form.resident_threads, BlockScratch::bytes(search.capacity)};
      launch(play_task<Search, RowTeam>, shape, grid.stream(), search, program.task, all_operations);
      return;
    }
    Task task = program.task;
    do {
      task.last = task.first;
      GridExecutor<Search, RowTeam> executor(task, grid);
      run_task(search, task, executor);
    } while (task.first++ < program.task.last);
  });
}

}  // namespace shoal::detail::inline SHOAL_TARGET
