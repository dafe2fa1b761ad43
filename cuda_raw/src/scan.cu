#include "scan.cuh"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

__global__ void __launch_bounds__(largest_block)
    scan_tiles(Segments segments, int tiles, Span<std::int64_t> values, Span<std::int64_t> sums) {
  const Tile tile(segments, tiles, scan_tile);
  if (tile.count <= 0) return;
  block_scan(segment(sums, segments, tile.island).subspan(tile.first, tile.count), tile.count,
             [&](int k) { return segment(values, segments, tile.island)[tile.first + k]; });
}

// An island's last tile carries into no other, so only full tiles are read.
__global__ void __launch_bounds__(largest_block)
    scan_tile_totals(Segments segments, int tiles, Span<std::int64_t> sums, Span<std::int64_t> totals) {
  const int island = own_block();
  block_scan(totals.subspan(island * tiles, tiles), segment_length(segments, island) / scan_tile,
             [&](int k) { return segment(sums, segments, island)[(k + 1) * scan_tile - 1]; });
}

__global__ void __launch_bounds__(largest_block)
    add_tile_totals(Segments segments, int tiles, Span<std::int64_t> sums, Span<std::int64_t> totals) {
  const Tile tile(segments, tiles, scan_tile);
  if (tile.number == 0 || thread_in_block() >= tile.count) return;
  segment(sums, segments, tile.island).update(tile.first + thread_in_block()) += totals[own_block() - 1];
}

}  // namespace

void launch_scan(const Queue& queue, const Segments& segments, Span<std::int64_t> values, Span<std::int64_t> sums) {
  const Tiling tiling(segments, scan_tile, largest_block);
  launch(scan_tiles, tiling.of_tiles(scan_shared_bytes), queue.stream, segments, tiling.tiles, values, sums);
  if (tiling.tiles == 1) return;
  const int threads = min(largest_block, warp_size * divide_up(tiling.tiles, warp_size));
  launch(scan_tile_totals, {tiling.islands, threads, scan_shared_bytes}, queue.stream, segments, tiling.tiles, sums,
         queue.tile_totals);
  launch(add_tile_totals, tiling.of_tiles(0), queue.stream, segments, tiling.tiles, sums, queue.tile_totals);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
