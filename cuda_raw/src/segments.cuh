// What arg-min, ranking and scan share. A block takes a tile of an island, and further launches join the tiles.
//
// The block_ functions are called by all threads of a block of whole warps, with the same arguments. Their shared
// memory is free again after the next barrier.
#pragma once

#include <shoal/detail/backends/team_plan.hpp>
#include <shoal/detail/kernel/swarm.hpp>

#include "warp.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int largest_block = 1024;

// One island's part of an array.
template <class T>
SHOAL_DEVICE Span<T> segment(const Span<T>& all, const Segments& segments, int island) {
  return all.subspan(std::int64_t{island} * segments.stride, segments.stride);
}

SHOAL_DEVICE int segment_length(const Segments& segments, int island) {
  return count_of(segments.islands[island], segments.extent);
}

// What a block works on, in a launch with `tiles` blocks for each island.
struct Tile {
  SHOAL_DEVICE Tile(const Segments& segments, int tiles, int size)
      : island(own_block() / tiles),
        number(own_block() % tiles),
        first(number * size),
        island_length(segment_length(segments, island)),
        count(min(size, island_length - first)) {}

  int island;
  int number;
  int first;
  int island_length;
  int count;  // not positive for a tile past the island's end
};

struct Tiling {
  Tiling(const Segments& segments, int tile_size, int most_threads)
      : islands(segments.islands.size()),
        width(widest(segments.stride, segments.extent)),
        tiles(divide_up(width, tile_size)),
        threads(min(most_threads, warp_size * divide_up(width, warp_size))) {}

  LaunchShape of_tiles(std::size_t shared_bytes) const { return {islands * tiles, threads, shared_bytes}; }
  LaunchShape of_islands(std::size_t shared_bytes) const { return {islands, threads, shared_bytes}; }

  std::int64_t islands;
  int width;
  int tiles;
  int threads;
};

// A run's stream and its teams, and the memory in which islands of several tiles are joined.
struct Queue {
  cudaStream_t stream = nullptr;
  TeamPlan plan{};
  Span<int> spare_indices{};         // one for each slot
  Span<std::int64_t> tile_totals{};  // one for each tile of a scan
};

}  // namespace shoal::detail::inline SHOAL_TARGET
