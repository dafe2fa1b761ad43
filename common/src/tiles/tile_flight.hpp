// PSO's move (Particles::fly) for particles whose rows follow each other.
#pragma once

#include <shoal/detail/algorithms/particles.hpp>

#include "tile_scratch.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Whether the box is a cube, there is no speed limit, and the pulls stay exact when scaled to whole words.
template <class Real>
bool flies_plainly(const Particles<Real>& swarm);

// Moves particles of one island from `first` on, and returns how many: `count`, less any that would only part fill a
// vector that they share.
template <class Real>
int fly_together(const Particles<Real>& swarm, Member first, int count, int t, bool plainly,
                 const TileScratch& scratch);

}  // namespace shoal::detail::inline SHOAL_TARGET
