// The parts of the tile kernels that do not depend on the algorithm, and so are compiled once for each instruction set.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/random/draws.hpp>
#include <shoal/detail/records.hpp>

#include "simd/lane_moves.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// The fills write whole groups, so up to this many words past the end of what was asked for.
inline constexpr int fill_overrun = 192;

void fill_words(const Stream& stream, std::uint32_t first_block, int blocks, std::uint32_t* words);

// Philox's blocks of these numbers, which are read in whole groups of up to this many. For vector code only.
inline constexpr int listed_overrun = 16;
void fill_listed_words(const Stream& stream, const std::uint32_t* blocks, int count, std::uint32_t* words);

// Up to twin_blocks blocks of a stream, and the same of those of the next purposes. For vector code only.
inline constexpr int twin_blocks = 64;
template <int purposes>
void fill_twin_words(const Stream& stream, std::uint32_t first_block, int blocks,
                     std::uint32_t (&words)[purposes][4 * twin_blocks]);

// places[j] = permutation(first + j)
void fill_places(const Permutation& permutation, int first, int count, std::uint32_t* places);

// Bit j of masks[k] says whether Permutation(dim, the k-th of the blocks, offset_words[k])(j) < sizes[k]; those from
// `dim` on say nothing. All arrays are used in whole vectors. For vector code only.
inline constexpr int longest_mask = 32;
void fill_masks(int dim, const std::uint32_t* key_blocks, const std::uint32_t* offset_words, const std::int32_t* sizes,
                int count, std::uint32_t* masks);

// The catalogue's outcome for each row. `noise` is read only for a noisy
// function. It, `rows` and `outcomes` hold whole vectors' worth, and `spare` is TileScratch::columns().
template <class Real>
void evaluate_rows(const Catalogue<Real>& catalogue, int dim, const Real* const* rows, const Real* noise, int count,
                   Lanes<Real>* spare, Fitness* outcomes);

// How many of the numbers are below each limit. `limits` and `counts` are used in whole groups, of at most this many.
inline constexpr int count_overrun = 64;
void count_smaller(const std::int32_t* numbers, int count, const std::int32_t* limits, int limit_count,
                   std::int32_t* counts);

// Arg-min of keys[first .. last), and the ranking of up to longest_tile_segment keys.
int argmin_in_lanes(const Fitness* keys, int first, int last);
void rank_in_lanes(const Fitness* keys, int count, int* order);

}  // namespace shoal::detail::inline SHOAL_TARGET
