// The parts of the tile kernels that do not depend on the algorithm, and so are compiled once for each instruction set.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/draws.hpp>
#include <shoal/detail/kernel/lanes.hpp>
#include <shoal/detail/records.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// The two fills write whole groups, so up to this many words past the end of what was asked for.
inline constexpr int fill_overrun = 128;

void fill_words(const Stream& stream, std::uint32_t first_block, int blocks, std::uint32_t* words);

// places[j] = permutation(j)
void fill_places(const Permutation& permutation, std::uint32_t* places);

// The catalogue's outcome for each row, amended by the host call if there is one. `noise` is read only for a noisy
// function. `outcomes` has room for whole vectors' worth, and `spare` for a vector for each coordinate of a padded row.
template <class Real>
void evaluate_rows(const Catalogue<Real>& catalogue, HostCall host, int dim, const Real* const* rows, const Real* noise,
                   int count, Lanes<Real>* spare, Fitness* outcomes);

// Unlike memcpy, these tell the compiler that only numbers of that type change.
template <class V, class Number>
SHOAL_INLINE V load_lanes(const Number* from) {
  using Unaligned [[gnu::aligned(sizeof(Number))]] = V;
  return *reinterpret_cast<const Unaligned*>(from);
}

template <class V, class Number>
SHOAL_INLINE void store_lanes(Number* to, V value) {
  using Unaligned [[gnu::aligned(sizeof(Number))]] = V;
  *reinterpret_cast<Unaligned*>(to) = value;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
