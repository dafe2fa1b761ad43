// The resident form: one launch for a burst of iterations. Each island has a Kokkos team, which goes through all
// operations with a barrier after each. They take turns with its scratch memory.
#pragma once

#include "argmin.hpp"
#include "island_team.hpp"
#include "rank.hpp"
#include "visit.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

template <class Real, Family family>
class ResidentExecutor {
 public:
  SHOAL_INLINE ResidentExecutor(const TeamMember& team, int lanes)
      : team_(team), island_(team.league_rank()), lanes_(lanes), scratch_(team_scratch(team)) {}

  template <class Search, class Rule>
  SHOAL_INLINE void for_each(const Search& search, const Rule& rule, Extent extent) const {
    ThreadTeam<Real> team(search.dim);
    Kokkos::parallel_for(Kokkos::TeamVectorRange(team_, count(search.islands, extent)),
                         [&](int index) SHOAL_INLINE_LAMBDA { rule(search, team, Member{island_, index}); });
    team_.team_barrier();
  }
  template <class Search, class Rule>
  SHOAL_INLINE void for_rows(const Search& search, const Rule& rule, Extent extent) const {
    if (extent.per_live != 0 || extent.fixed != 1) return evaluate(search, rule, extent);
    IslandTeam<Real> team(team_, search.dim, scratch_);
    if (count(search.islands, extent) > 0) rule(search, team, Member{island_, 0});
    team_.team_barrier();
  }
  template <class Search, class Rule>
  SHOAL_INLINE void evaluate(const Search& search, const Rule& rule, Extent extent) const {
    VectorTeam<Real, family> team(team_, search.dim, lanes_, scratch_);
    Kokkos::parallel_for(Kokkos::TeamThreadRange(team_, count(search.islands, extent)),
                         [&](int index) SHOAL_INLINE_LAMBDA { rule(search, team, Member{island_, index}); });
    team_.team_barrier();
  }

  SHOAL_INLINE void argmin(const Segments& segments, Span<Fitness> keys, Span<int> winners) const {
    const int winner = best_of(Kokkos::TeamVectorRange(team_, length(segments)), own(segments, keys)).index;
    Kokkos::single(Kokkos::PerTeam(team_), [&] { winners.set(island_, winner); });
    team_.team_barrier();
  }

  SHOAL_INLINE void rank(const Segments& segments, Span<Fitness> keys, Span<int> order) const {
    auto* sorted = reinterpret_cast<Contender*>(scratch_);
    sort_in_scratch(team_, own(segments, keys), 0, length(segments), sorted);
    for_elements(length(segments), [&](int k) { own(segments, order)[k] = sorted[k].index; });
  }

  // Kokkos's team scan takes no vector lanes, so the sums double their reach in each pass.
  SHOAL_INLINE void scan(const Segments& segments, Span<std::int64_t> values, Span<std::int64_t> sums) const {
    const int elements = length(segments);
    auto* from = reinterpret_cast<std::int64_t*>(scratch_);
    std::int64_t* to = from + elements;
    for_elements(elements, [&](int k) { from[k] = own(segments, values)[k]; });
    for (int reach = 1; reach < elements; reach *= 2) {
      for_elements(elements, [&](int k) { to[k] = from[k] + (k >= reach ? from[k - reach] : 0); });
      Kokkos::kokkos_swap(from, to);
    }
    for_elements(elements, [&](int k) { own(segments, sums)[k] = from[k]; });
  }

  template <class Search>
  SHOAL_INLINE bool idle(const Search& search) const {
    return count(search.islands, each_island()) == 0;
  }

 private:
  // Every thread must get the same answer, before a rule changes the island's record.
  SHOAL_INLINE int count(Span<Island> islands, Extent extent) const {
    const int items = count_of(islands[island_], extent);
    if (extent.per_live == 0) team_.team_barrier();
    return items;
  }
  SHOAL_INLINE int length(const Segments& segments) const {
    return count_of(segments.islands[island_], segments.extent);
  }

  template <class T>
  SHOAL_INLINE T* own(const Segments& segments, Span<T> all) const {
    return all.data() + island_ * segments.stride;
  }

  template <class Function>
  SHOAL_INLINE void for_elements(int elements, Function function) const {
    Kokkos::parallel_for(Kokkos::TeamVectorRange(team_, elements), function);
    team_.team_barrier();
  }

  const TeamMember& team_;
  int island_;
  int lanes_;
  char* scratch_;
};

template <Family family, class Search>
struct Reside {
  Search search;
  Task task;
  int lanes;

  SHOAL_INLINE void operator()(const TeamMember& team) const {
    ResidentExecutor<typename Search::Real, family> executor(team, lanes);
    run_iterations(search, task, executor);
  }
};

template <Family family, class Search>
void launch_resident(const Queue& queue, const Search& search, const Task& task) {
  const int lanes = queue.plan.lanes;
  const int threads = queue.plan.resident_threads / lanes;
  const int bytes =
      max(max(threads * thread_scratch_bytes(lanes), search.capacity * static_cast<int>(sizeof(Contender))),
          +IslandTeam<typename Search::Real>::scratch_bytes);
  BoundedTeams<most_resident_threads> teams(*queue.space, search.island_count, threads, lanes);
  launch_light("shoal::resident", teams.set_scratch_size(0, Kokkos::PerTeam(bytes + scratch_alignment)),
               Reside<family, Search>{search, task, lanes});
}

}  // namespace shoal::detail::inline SHOAL_TARGET
