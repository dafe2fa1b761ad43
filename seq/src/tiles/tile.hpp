// Candidates that are proposed, evaluated and accepted together, while they are in cache.
#pragma once

#include <shoal/detail/kernel/evaluation.hpp>
#include <shoal/detail/tiles.hpp>

#include "packed_team.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

struct Tile {
  static constexpr int room = 4 * tile_items;

  int island;
  int count;
  // For a phase that tries each member in order: where this thread's trials end, and how far it has proposed ahead.
  int end;
  int proposed;
  alignas(64) int indices[room];
  int orders[room];
  int rows[room + tile_items];  // among the search's candidates; not set in a Subphase::accept
  alignas(64) Fitness outcomes[room];

  SHOAL_INLINE Trial trial(int k) const { return {{island, indices[k]}, orders[k]}; }

  SHOAL_INLINE void set_rows_from(int first) {
    for (int done = 0, length = count; done < length; done += tile_items) {
      for (int k = done; k < done + tile_items; ++k) rows[k] = first + k;
    }
  }
};

// The two steps between proposing and accepting, which are the same for every algorithm (kernel/evaluation.hpp).
template <class Real>
void find_outcomes(const Swarm<Real>& swarm, const Matrix<Real>& candidates, Subphase subphase,
                   const TileScratch& scratch, Tile& tile);

// Turns the outcomes into fitness or, in a Subphase::propose, leaves them for the host.
template <class Real>
void record_outcomes(const Swarm<Real>& swarm, Subphase subphase, Tile& tile);

}  // namespace shoal::detail::inline SHOAL_TARGET
