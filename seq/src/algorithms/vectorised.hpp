// Where an algorithm's steps on single numbers would outweigh its vector work, a struct derived from it schedules them
// for a tile at once. It has the same arrays, and calls the algorithm's own rules with individuals in the lanes. The
// scalar path runs the algorithm as it is, so that comparing instruction sets checks these.
#pragma once

#include "tile_abc.hpp"
#include "tile_apo.hpp"
#include "tile_lshade.hpp"
#include "tile_protopso.hpp"
#include "tile_pso.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

template <class Search>
SHOAL_INLINE Search vectorised(const Search& search) {
  return search;
}

#if SHOAL_VECTOR_BYTES
template <class Real>
SHOAL_INLINE TileAbc<Real> vectorised(const Abc<Real>& search) {
  return {search};
}

template <class Real>
SHOAL_INLINE TileApo<Real> vectorised(const Apo<Real>& search) {
  return {search};
}

template <class Real>
SHOAL_INLINE TileProtoPso<Real> vectorised(const ProtoPso<Real>& search) {
  return {search};
}

template <class Real>
SHOAL_INLINE TileLshade<Real> vectorised(const Lshade<Real>& search) {
  return {search};
}

template <class Real>
SHOAL_INLINE TilePso<Real> vectorised(const Pso<Real>& search) {
  return {search};
}
#endif

}  // namespace shoal::detail::inline SHOAL_TARGET
