// Ranking: a team sorts a block, and further launches merge the blocks.
#pragma once

#include "segments.hpp"

#if SHOAL_KOKKOS_ON_GPU
#include <Kokkos_NestedSort.hpp>
#endif

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int rank_block = 1024;

#if SHOAL_KOKKOS_ON_GPU
struct RanksBefore {
  KOKKOS_INLINE_FUNCTION bool operator()(const Contender& a, const Contender& b) const { return a.ahead_of(b); }
};

// Leaves the members first, ..., last - 1 in `scratch`, best first. The sort is not stable, so indices break its ties.
KOKKOS_INLINE_FUNCTION void sort_in_scratch(const TeamMember& team, const Fitness* keys, int first, int last,
                                            Contender* scratch) {
  Kokkos::parallel_for(Kokkos::TeamVectorRange(team, first, last),
                       [=](int k) { scratch[k - first] = {rank_key(keys[k]), k}; });
  team.team_barrier();
  using Contenders = Kokkos::View<Contender*, Space::scratch_memory_space, Kokkos::MemoryUnmanaged>;
  Kokkos::Experimental::sort_team(team, Contenders(scratch, last - first), RanksBefore{});
}
#endif

void launch_rank(const Queue& queue, const DeviceSegments& segments, Address keys, Address order);

}  // namespace shoal::detail::inline SHOAL_TARGET
