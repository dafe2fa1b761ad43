// Ranking as one sort of all islands.
#pragma once

#include <thrust/sort.h>
#include <thrust/tabulate.h>
#include <thrust/transform.h>

#include "segments.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

struct SortEntry {
  RankKey key;
  int island;
  int index;
};

struct SortEntryIn {
  Padded<Fitness> fitness;
  SHOAL_HD SortEntry operator()(int slot) const {
    return {rank_key(fitness(slot)), slot / fitness.stride, slot % fitness.stride};
  }
};

struct IslandThenKey {
  SHOAL_HD bool operator()(const SortEntry& a, const SortEntry& b) const {
    return a.island < b.island + (a.key < b.key ? 1 : 0);
  }
};

struct IndexOf {
  SHOAL_HD int operator()(const SortEntry& entry) const { return entry.index; }
};

// `room` has an SortEntry for each slot. A stable sort leaves ties in the order of their indices.
inline void launch_rank(ThrustQueue& queue, const DeviceSegments& segments, Address keys, Address room, Address order) {
  SortEntry* first = device_pointer<SortEntry>(room).get();
  SortEntry* last = first + slot_count(segments);
  thrust::tabulate(queue.policy(), first, last, SortEntryIn{{segments, keys, worst_fitness()}});
  thrust::stable_sort(queue.policy(), first, last, IslandThenKey{});
  thrust::transform(queue.policy(), first, last, device_pointer<int>(order).get(), IndexOf{});
}

}  // namespace shoal::detail::inline SHOAL_TARGET
