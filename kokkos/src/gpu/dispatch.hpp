// Every algorithm in one precision, on a GPU.
#pragma once

#include "executor.hpp"
#include "forms.hpp"
#include "resident.hpp"
#include "scan.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// The team that has found an island's winner goes on to settle that island.
template <class Search>
struct ArgminAndSettle {
  Search search;
  Settle rule;
  FinalArgmin argmin;

  SHOAL_INLINE void operator()(const TeamMember& kokkos_team) const {
    const int island = kokkos_team.league_rank();
    if (search.islands[island].active == 0) return;
    const int winner = argmin(kokkos_team, island);
    IslandTeam<typename Search::Real> team(kokkos_team, search.dim, nullptr);
    team.once([&] { search.winners.set(island, winner); });
    rule(search, team, Member{island, 0});
  }
};

class GpuLauncher {
 public:
  explicit GpuLauncher(const Queue& queue) : queue_(queue) {}

  int lanes_for(Extent extent) const { return queue_.plan.lanes_for(extent); }
  int evaluating_lanes(Family family, Extent extent) const {
    return detail::evaluating_lanes(queue_.plan, family, extent);
  }

  template <class Functor>
  void over_range(const char* label, int items, const Functor& functor) const {
    using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<int>, Kokkos::LaunchBounds<visit_threads, 4>>;
    launch_light(label, Range(*queue_.space, 0, items), functor);
  }

  template <class Functor>
  void over_teams(const char* label, int items, int lanes, const Functor& functor) const {
    const int threads = visit_threads / lanes;
    BoundedTeams<visit_threads, Functor::least_teams> teams(*queue_.space, (items + threads - 1) / threads, threads,
                                                            lanes);
    launch_light(label,
                 teams.set_scratch_size(0, Kokkos::PerTeam(threads * thread_scratch_bytes(lanes) + scratch_alignment)),
                 functor);
  }

  void argmin(const DeviceSegments& segments, Address keys, Address winners) const {
    launch_argmin(queue_, segments, keys, winners);
  }
  void rank(const DeviceSegments& segments, Address keys, Address order) const {
    launch_rank(queue_, segments, keys, order);
  }
  void scan(const DeviceSegments& segments, Address values, Address sums) const {
    launch_scan(queue_, segments, values, sums);
  }

  template <class Search>
  void settle(const Search& search, const Settle& rule) const {
    const DeviceSegments segments = on_device({search.islands, search.capacity, each_live()});
    const FinalArgmin last = argmin_of_blocks(queue_, segments, search.fitness.address());
    const int threads = queue_.team_size(segments.width, argmin_threads);
    launch_light("shoal::settle", BoundedTeams<argmin_threads>(*queue_.space, segments.count, threads),
                 ArgminAndSettle<Search>{search, rule, last});
  }

 private:
  const Queue& queue_;
};

template <class Real>
void load_kernels(const Space& space) {
  EmptyLaunch<Real>::run(space);
}

template <class Real>
void dispatch(const Program& program, const Queue& queue) {
  visit_program<Real>(program, [&]<class Search>(const Search& search) {
    const auto on_grid = [&](const Task& task) {
      const GpuLauncher launcher(queue);
      GridExecutor<Real, const GpuLauncher> executor(launcher);
      run_task(search, task, executor);
    };
    Task task = program.task;
    if constexpr (is_probe<Search> || launches_each_operation<Search>) {
      on_grid(task);
    } else if (split_off_iterations(task, on_grid)) {
      if (queue.plan.resident_threads == 0) {
        on_grid(task);
      } else if (family_of(search.catalogue) == Family::classic) {
        launch_resident<Family::classic>(queue, search, task);
      } else {
        reside_with_any_function({program.algorithm, program.single_precision, program.search, task}, queue);
      }
    }
  });
}

}  // namespace shoal::detail::inline SHOAL_TARGET
