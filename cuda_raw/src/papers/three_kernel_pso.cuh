// PSO in the form of Younis and Eleyat, as a baseline: a thread a particle, and in each iteration one kernel that
// moves, one that evaluates, and one that finds the best. Their last kernel lets every block write the best; here the
// second leaves a winner for each block and the third reduces those.
#pragma once

#include <shoal/detail/kernel/program.hpp>

#include "argmin.cuh"
#include "team.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int particles_in_block = 256;

// PSO's phase, less the move.
template <class Real>
struct Moved : Pso<Real>::Move {
  template <class Team>
  SHOAL_INLINE int propose(const Pso<Real>& pso, Team& /*team*/, Trial trial) const {
    return pso.slot(trial);
  }
};

// In a launch with `blocks` blocks for each island.
SHOAL_DEVICE Member own_particle(int blocks) {
  const auto block = static_cast<int>(blockIdx.x);
  return {block / blocks, block % blocks * particles_in_block + thread_in_block()};
}

template <class Real>
SHOAL_DEVICE Span<Fitness> island_fitness(const Pso<Real>& pso, int island) {
  return pso.fitness.subspan(pso.slot(island, 0), pso.capacity);
}

template <class Real>
__global__ void __launch_bounds__(particles_in_block)
    move_particles(const __grid_constant__ Pso<Real> pso, int blocks, int t) {
  const Member particle = own_particle(blocks);
  if (particle.index >= count_of(pso.islands[particle.island], each_live())) return;
  WarpTeam<Real> team(pso.dim, 1);
  if (pso.affords(particle.island, particle.index)) pso.fly(team, particle, t);
}

// PSO ranks only to migrate, so `order` is free to hold the blocks' winners.
template <class Real>
__global__ void __launch_bounds__(particles_in_block, 2)
    evaluate_particles(const __grid_constant__ Pso<Real> pso, int blocks) {
  const Member particle = own_particle(blocks);
  const int first = particle.index - thread_in_block();
  const int count = min(particles_in_block, count_of(pso.islands[particle.island], each_live()) - first);
  if (count <= 0) return;
  WarpTeam<Real> team(pso.dim, 1);
  if (thread_in_block() < count) Evaluating<Moved<Real>>{{}, Subphase::whole, 0}(pso, team, particle);
  const int winner = block_argmin(island_fitness(pso, particle.island), count, [&](int k) { return first + k; });
  if (threadIdx.x == 0) pso.order.set(blockIdx.x, winner);
}

template <class Real>
__global__ void __launch_bounds__(particles_in_block)
    keep_best_particle(const __grid_constant__ Pso<Real> pso, int blocks, Closing closing) {
  const auto island = static_cast<int>(blockIdx.x);
  const int count = count_of(pso.islands[island], each_live());
  const int winner = block_argmin(island_fitness(pso, island), divide_up(count, particles_in_block),
                                  [&](int k) { return pso.order[island * blocks + k]; });
  __syncthreads();  // all have read the island's record
  if (count == 0 || threadIdx.x != 0) return;
  pso.winners.set(island, winner);
  WarpTeam<Real> team(pso.dim, 1);
  Settle{each_live(), closing}(pso, team, Member{island, 0});
}

// Takes whole iterations from 1 on, and returns false, having done nothing, for anything but PSO on a test function.
template <class Search>
bool launch_three_kernels(const Search& /*search*/, const Task& /*task*/, cudaStream_t /*stream*/) {
  return false;
}

template <class Real>
bool launch_three_kernels(const Pso<Real>& pso, const Task& task, cudaStream_t stream) {
  if (family_of(pso.catalogue) != Family::classic) return false;
  const int blocks = divide_up(pso.capacity, particles_in_block);
  const std::int64_t all_blocks = std::int64_t{blocks} * pso.island_count;
  const std::size_t tree_bytes = argmin_shared_bytes;
  for (int t = task.first; t <= task.last; ++t) {
    launch(move_particles<Real>, {all_blocks, particles_in_block}, stream, pso, blocks, t);
    launch(evaluate_particles<Real>, {all_blocks, particles_in_block, tree_bytes}, stream, pso, blocks);
    launch(keep_best_particle<Real>, {pso.island_count, particles_in_block, tree_bytes}, stream, pso, blocks,
           Closing{t, task.log_from});
  }
  return true;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
