// Where an algorithm's steps on single numbers would outweigh its vector work, a CPU has its own form of them: a struct
// derived from the algorithm's, with the same arrays and rules. The scalar path keeps the plain form, so that comparing
// instruction sets checks these.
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
