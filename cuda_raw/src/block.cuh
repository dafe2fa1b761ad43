// Arg-min, ranking and scan by one block of whole warps. All its threads call each of these with the same arguments,
// and the scratch is free again after the next barrier.
#pragma once

#include "warp.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int block_size = 256;  // the most threads in any of our blocks
inline constexpr int tile_size = 1024;  // the most elements that one block ranks

SHOAL_DEVICE int thread_in_block() { return static_cast<int>(threadIdx.x); }
SHOAL_DEVICE int threads_in_block() { return static_cast<int>(blockDim.x); }

// Shared memory for working on `slots` elements at a time.
struct BlockScratch {
  static constexpr int warps = block_size / warp_size;
  static constexpr std::size_t total_bytes = warps * sizeof(std::int64_t);

  static std::size_t bytes(int slots) { return total_bytes + slots * (sizeof(Fitness) + 2 * sizeof(int)); }

  SHOAL_DEVICE explicit BlockScratch(int slots)
      : warp_totals(shared_span<std::int64_t>(0, warps)),
        keys(shared_span<Fitness>(total_bytes, slots)),
        indices(shared_span<int>(total_bytes + slots * sizeof(Fitness), slots)),
        spare_indices(shared_span<int>(total_bytes + slots * (sizeof(Fitness) + sizeof(int)), slots)) {}

  Span<std::int64_t> warp_totals;
  Span<Fitness> keys;
  Span<int> indices;
  Span<int> spare_indices;
};

// The first of keys[index_of(0)], ..., keys[index_of(count - 1)], by a tree in shared memory. Thread 0 gets its index.
// Takes a slot for each thread, or for each element if those are fewer.
template <class IndexOf>
SHOAL_DEVICE int block_argmin(const BlockScratch& scratch, Span<Fitness> keys, int count, IndexOf index_of) {
  const int self = thread_in_block();
  Contender own{};
  for (int k = self; k < count; k += threads_in_block()) {
    const int index = index_of(k);
    const Contender next{keys[index], index};
    own = k == self ? next : first_of(own, next);
  }
  for (int width = min(count, threads_in_block()); width > 1;) {
    const int half = (width + 1) / 2;
    if (self >= half && self < width) {
      scratch.keys.set(self, own.key);
      scratch.indices.set(self, own.index);
    }
    __syncthreads();
    if (self + half < width) own = first_of(own, {scratch.keys[self + half], scratch.indices[self + half]});
    width = half;
  }
  return own.index;
}

// One element's part in a pass of merge sort: `from` holds ranked runs of `run` indices (a power of two), and `to` gets
// runs of twice that. The element's new place is its old one plus the number ahead of it in the other run.
SHOAL_DEVICE void merge_element(Span<Fitness> keys, Span<int> from, Span<int> to, int count, int run, int place) {
  const int index = from[place];
  const Fitness key = keys[index];
  const int other_run = (place & -run) ^ run;
  int ahead = 0;
  for (int step = run; step > 0; step /= 2) {
    if (ahead + step > min(run, count - other_run)) continue;
    const int rival = from[other_run + ahead + step - 1];
    ahead += precedes(keys[rival], rival, key, index) ? step : 0;
  }
  to.set((place & ~run) + ahead, index);
}

// Fills order[first ... first + count - 1] with those same indices, best first. Takes a slot for each.
SHOAL_DEVICE void block_rank(const BlockScratch& scratch, Span<Fitness> keys, Span<int> order, int first, int count) {
  Span<int> from = scratch.indices;
  Span<int> to = scratch.spare_indices;
  for (int k = thread_in_block(); k < count; k += threads_in_block()) {
    scratch.keys.set(k, keys[first + k]);
    from.set(k, k);
  }
  __syncthreads();
  for (int run = 1; run < count; run *= 2) {
    for (int k = thread_in_block(); k < count; k += threads_in_block()) {
      merge_element(scratch.keys, from, to, count, run, k);
    }
    __syncthreads();
    const Span<int> merged = to;
    to = from;
    from = merged;
  }
  for (int k = thread_in_block(); k < count; k += threads_in_block()) order.set(first + k, first + from[k]);
}

// sums[k] = value(0) + ... + value(k), for each k below `count`. Takes no slots.
template <class Value>
SHOAL_DEVICE void block_scan(const BlockScratch& scratch, Span<std::int64_t> sums, int count, Value value) {
  const int warp = thread_in_block() / warp_size;
  std::int64_t carry = 0;
  for (int first = 0; first < count; first += threads_in_block()) {
    if (first > 0) __syncthreads();
    const int k = first + thread_in_block();
    std::int64_t sum = warp_scan(k < count ? value(k) : 0);
    if (lane() == warp_size - 1) scratch.warp_totals.set(warp, sum);
    __syncthreads();
    SHOAL_NOT_UNROLLED
    for (int other = 0; other < threads_in_block() / warp_size; ++other) {
      if (other == warp) sum += carry;
      carry += scratch.warp_totals[other];
    }
    if (k < count) sums.set(k, sum);
  }
}

}  // namespace shoal::detail::inline SHOAL_TARGET
