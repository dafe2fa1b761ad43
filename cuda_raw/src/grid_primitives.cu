#include "grid_primitives.cuh"

#include <utility>

#include "block.cuh"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

// What a block works on, in a launch with `tiles` blocks for each island.
struct Tile {
  SHOAL_DEVICE Tile(const Segments& segments, int tiles, int size = tile_size)
      : island(static_cast<int>(blockIdx.x) / tiles),
        number(static_cast<int>(blockIdx.x) % tiles),
        first(number * size),
        island_length(segment_length(segments, island)),
        count(min(size, island_length - first)) {}

  int island;
  int number;
  int first;
  int island_length;
  int count;  // not positive for a tile past the island's end
};

__global__ void __launch_bounds__(block_size)
    argmin_of_tiles(Segments segments, int tiles, Span<Fitness> keys, Span<int> tile_winners) {
  const Tile tile(segments, tiles);
  if (tile.count <= 0) return;
  const int winner = block_argmin(BlockScratch(block_size), segment(keys, segments, tile.island), tile.count,
                                  [&](int k) { return tile.first + k; });
  if (threadIdx.x == 0) tile_winners.set(blockIdx.x, winner);
}

__global__ void __launch_bounds__(block_size)
    argmin_of_winners(Segments segments, int tiles, Span<Fitness> keys, Span<int> tile_winners, Span<int> winners) {
  const auto island = static_cast<int>(blockIdx.x);
  const int winner = block_argmin(BlockScratch(block_size), segment(keys, segments, island),
                                  divide_up(segment_length(segments, island), tile_size),
                                  [&](int k) { return tile_winners[island * tiles + k]; });
  if (threadIdx.x == 0) winners.set(island, winner);
}

__global__ void __launch_bounds__(block_size)
    rank_tiles(Segments segments, int tiles, Span<Fitness> keys, Span<int> order) {
  const Tile tile(segments, tiles);
  if (tile.count <= 0) return;
  block_rank(BlockScratch(min(tile_size, segments.stride)), segment(keys, segments, tile.island),
             segment(order, segments, tile.island), tile.first, tile.count);
}

// A thread an element.
__global__ void __launch_bounds__(block_size)
    merge_runs(Segments segments, int blocks, int run, Span<Fitness> keys, Span<int> from, Span<int> to) {
  const Tile tile(segments, blocks, block_size);
  if (thread_in_block() >= tile.count) return;
  merge_element(segment(keys, segments, tile.island), segment(from, segments, tile.island),
                segment(to, segments, tile.island), tile.island_length, run, tile.first + thread_in_block());
}

__global__ void __launch_bounds__(block_size)
    scan_tiles(Segments segments, int tiles, Span<std::int64_t> values, Span<std::int64_t> sums) {
  const Tile tile(segments, tiles);
  if (tile.count <= 0) return;
  block_scan(BlockScratch(0), segment(sums, segments, tile.island).part(tile.first, tile.count), tile.count,
             [&](int k) { return segment(values, segments, tile.island)[tile.first + k]; });
}

// An island's last tile carries into no other, so only full tiles are read.
__global__ void __launch_bounds__(block_size)
    scan_tile_totals(Segments segments, int tiles, Span<std::int64_t> sums, Span<std::int64_t> totals) {
  const auto island = static_cast<int>(blockIdx.x);
  block_scan(BlockScratch(0), totals.part(island * tiles, tiles), segment_length(segments, island) / tile_size,
             [&](int k) { return segment(sums, segments, island)[(k + 1) * tile_size - 1]; });
}

__global__ void __launch_bounds__(block_size)
    add_tile_totals(Segments segments, int tiles, Span<std::int64_t> sums, Span<std::int64_t> totals) {
  const Tile tile(segments, tiles);
  if (tile.number == 0) return;
  for (int k = thread_in_block(); k < tile.count; k += block_size) {
    segment(sums, segments, tile.island).update(tile.first + k) += totals[blockIdx.x - 1];
  }
}

struct Tiling {
  explicit Tiling(const Segments& segments)
      : islands(segments.islands.size()),
        width(widest(segments.stride, segments.extent)),
        tiles(divide_up(width, tile_size)),
        threads(min(block_size, warp_size * divide_up(width, warp_size))) {}

  LaunchShape of_tiles(int slots) const { return {islands * tiles, threads, BlockScratch::bytes(slots)}; }
  LaunchShape of_islands(int slots) const { return {islands, threads, BlockScratch::bytes(slots)}; }

  std::int64_t islands;
  int width;
  int tiles;
  int threads;
};

std::int64_t spare_index_count(const Workload& workload) {
  return workload.capacity > tile_size ? std::int64_t{workload.islands} * workload.capacity : 0;
}

std::int64_t tile_total_count(const Workload& workload) {
  return workload.capacity > tile_size ? std::int64_t{workload.islands} * divide_up(workload.capacity, tile_size) : 0;
}

template <class T>
Span<T> allocate_scratch(DeviceQueue& queue, std::int64_t count) {
  return count == 0 ? Span<T>() : Span<T>(queue.allocate(count * sizeof(T), false), count);
}

}  // namespace

std::size_t GridPrimitives::scratch_bytes(const Workload& workload) {
  return spare_index_count(workload) * sizeof(int) + tile_total_count(workload) * sizeof(std::int64_t);
}

GridPrimitives::GridPrimitives(DeviceQueue& queue, const Workload& workload)
    : stream_(queue.stream()),
      spare_indices_(allocate_scratch<int>(queue, spare_index_count(workload))),
      tile_totals_(allocate_scratch<std::int64_t>(queue, tile_total_count(workload))) {}

void GridPrimitives::argmin(const Segments& segments, Span<Fitness> keys, Span<int> winners) const {
  const Tiling tiling(segments);
  const Span<int> tile_winners = tiling.tiles == 1 ? winners : spare_indices_;
  launch(argmin_of_tiles, tiling.of_tiles(block_size), stream_, segments, tiling.tiles, keys, tile_winners);
  if (tiling.tiles == 1) return;
  launch(argmin_of_winners, tiling.of_islands(block_size), stream_, segments, tiling.tiles, keys, tile_winners,
         winners);
}

void GridPrimitives::rank(const Segments& segments, Span<Fitness> keys, Span<int> order) const {
  const Tiling tiling(segments);
  // Each pass swaps the two arrays, and the last must fill `order`.
  Span<int> from = order;
  Span<int> to = spare_indices_;
  for (int run = tile_size; run < tiling.width; run *= 2) std::swap(from, to);

  launch(rank_tiles, tiling.of_tiles(min(tile_size, segments.stride)), stream_, segments, tiling.tiles, keys, from);
  const int blocks = divide_up(tiling.width, block_size);
  for (int run = tile_size; run < tiling.width; run *= 2) {
    launch(merge_runs, {tiling.islands * blocks, block_size}, stream_, segments, blocks, run, keys, from, to);
    std::swap(from, to);
  }
}

void GridPrimitives::scan(const Segments& segments, Span<std::int64_t> values, Span<std::int64_t> sums) const {
  const Tiling tiling(segments);
  launch(scan_tiles, tiling.of_tiles(0), stream_, segments, tiling.tiles, values, sums);
  if (tiling.tiles == 1) return;
  launch(scan_tile_totals, tiling.of_islands(0), stream_, segments, tiling.tiles, sums, tile_totals_);
  launch(add_tile_totals, tiling.of_tiles(0), stream_, segments, tiling.tiles, sums, tile_totals_);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
