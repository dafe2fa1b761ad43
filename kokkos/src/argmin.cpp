#include "argmin.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

FinalArgmin argmin_of_blocks(const Queue& queue, const DeviceSegments& segments, Address keys) {
  const Blocks blocks(segments, argmin_block);
  const Fitness* all_keys = device_pointer<const Fitness>(keys);
  IndexedFitness* finalists = device_pointer<IndexedFitness>(queue.room);
  if (blocks.per_island() > 1) {
    Kokkos::parallel_for(
        "shoal::argmin_blocks",
        BoundedTeams<argmin_threads>(*queue.space, blocks.all(), queue.team_size(segments.width, argmin_threads)),
        KOKKOS_LAMBDA(const TeamMember& team) {
          const Block block = blocks.of(team);
          const IndexedFitness best =
              best_of(Kokkos::TeamThreadRange(team, block.first, block.last), all_keys + block.offset);
          Kokkos::single(Kokkos::PerTeam(team), [&] { finalists[team.league_rank()] = best; });
        });
  }
  return {blocks, all_keys, finalists};
}

void launch_argmin(const Queue& queue, const DeviceSegments& segments, Address keys, Address winners) {
  const FinalArgmin last = argmin_of_blocks(queue, segments, keys);
  int* all_winners = device_pointer<int>(winners);
  Kokkos::parallel_for(
      "shoal::argmin",
      BoundedTeams<argmin_threads>(*queue.space, segments.count, queue.team_size(segments.width, argmin_threads)),
      KOKKOS_LAMBDA(const TeamMember& team) {
        const int winner = last(team, team.league_rank());
        Kokkos::single(Kokkos::PerTeam(team), [&] { all_winners[team.league_rank()] = winner; });
      });
}

}  // namespace shoal::detail::inline SHOAL_TARGET
