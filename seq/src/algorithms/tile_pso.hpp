// PSO on a CPU (vectorised.hpp): a tile of particles is moved as one run of numbers.
#pragma once

#include <shoal/detail/algorithms/pso.hpp>

#include "simd/unbranched.hpp"
#include "tile_flight.hpp"
#include "tiles/one_vector_team.hpp"
#include "tiles/tile.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

template <class Real>
struct TilePso : Pso<Real> {
  using Team = PackedTeam<Real>;

  struct Move : Pso<Real>::Move {
    FlightPlan plan;

    SHOAL_INLINE void propose_all(const TilePso& pso, Team& team, Tile& tile) const {
      const Member first{tile.island, tile.indices[0]};
      tile.set_rows_from(pso.slot(first));
      if (first.index < tile.proposed) return;
      // Short rows are moved several tiles at once, since starting the draws costs as much as moving dozens.
      const int tiles = pso.dim <= 2 ? 8 : (pso.dim <= 8 ? 2 : 1);
      const int count = min(tiles * tile.count, tile.end - first.index);
      tile.proposed = first.index + count;
      int moved = fly_together<Real>(pso, first, count, this->t, plan, team.scratch());
      for (; moved < count; ++moved) pso.fly(team, {first.island, first.index + moved}, this->t);
    }

    SHOAL_INLINE void accept_all(const TilePso& pso, Team& team, const Tile& tile) const {
      const int first = pso.slot(tile.trial(0));
      const std::uint64_t improved = betters(tile.outcomes, &pso.fitness[first], tile.count);
      const auto remember_all = [&](auto& walker) SHOAL_INLINE_LAMBDA {
        for_set_bits(improved, [&](int k) SHOAL_INLINE_LAMBDA { pso.remember(walker, first + k, tile.outcomes[k]); });
      };
      team.with_cells([&](auto cells) SHOAL_INLINE_LAMBDA {
        if constexpr (cells == Team::width) {
          remember_all(team);
        } else {
          OneVectorTeam<Real, cells> walker;
          remember_all(walker);
        }
      });
    }
  };

  template <class Steps>
  void generation(Steps& steps, int t) const {
    steps.evaluate(each_live(), Move{{{}, t}, plan_flight<Real>(*this, steps.in_place())});
    steps.settle_and_close(each_live());
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
