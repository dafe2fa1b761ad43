// Arg-min by a reducer. A `range` is one that the whole team enters, or one thread's ThreadVectorRange.
#pragma once

#include <climits>

#include "segments.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

struct IndexedFitness {
  Fitness fitness;
  int index;
};

// A reducer whose ties go to the lower index. With MinLoc they would depend on the order of the joins.
class FirstBest {
 public:
  using reducer = FirstBest;
  using value_type = IndexedFitness;
  using result_view_type = Kokkos::View<IndexedFitness, Space::memory_space, Kokkos::MemoryUnmanaged>;

  KOKKOS_INLINE_FUNCTION explicit FirstBest(IndexedFitness& result) : result_(&result) {}

  KOKKOS_INLINE_FUNCTION void init(IndexedFitness& best) const { best = {worst_fitness(), INT_MAX}; }
  KOKKOS_INLINE_FUNCTION void join(IndexedFitness& best, const IndexedFitness& other) const {
    if (precedes(other.fitness, other.index, best.fitness, best.index)) [[unlikely]] {
      best = other;
    }
  }
  KOKKOS_INLINE_FUNCTION IndexedFitness& reference() const { return *result_; }
  KOKKOS_INLINE_FUNCTION result_view_type view() const { return result_view_type(result_); }
  KOKKOS_INLINE_FUNCTION bool references_scalar() const { return true; }

 private:
  IndexedFitness* result_;
};

// Of finalist(k) over the range. Every thread gets the result.
template <class Range, class Source>
KOKKOS_INLINE_FUNCTION IndexedFitness best_in(const Range& range, Source finalist) {
  IndexedFitness result{};
  const FirstBest reducer(result);
  Kokkos::parallel_reduce(range, [&](int k, IndexedFitness& best) { reducer.join(best, finalist(k)); }, reducer);
  return result;
}

template <class Range>
KOKKOS_INLINE_FUNCTION IndexedFitness best_of(const Range& range, const Fitness* keys) {
  return best_in(range, [=](int k) { return IndexedFitness{keys[k], k}; });
}

inline constexpr int argmin_block = 4096;
inline constexpr int argmin_threads = 256;

// An island's last step: over its members, or over the finalists of its blocks if it has several.
struct FinalArgmin {
  Blocks blocks;
  const Fitness* keys;
  const IndexedFitness* finalists;

  KOKKOS_INLINE_FUNCTION int operator()(const TeamMember& team, int island) const {
    const bool whole = blocks.per_island() == 1;
    const Fitness* own_keys = keys + island * blocks.stride();
    const IndexedFitness* own_finalists = finalists + island * blocks.per_island();
    return best_in(Kokkos::TeamThreadRange(team, whole ? blocks.count(island) : blocks.per_island()),
                   [=](int k) { return whole ? IndexedFitness{own_keys[k], k} : own_finalists[k]; })
        .index;
  }
};

// Queues what must come before that step.
FinalArgmin argmin_of_blocks(const Queue& queue, const DeviceSegments& segments, Address keys);

void launch_argmin(const Queue& queue, const DeviceSegments& segments, Address keys, Address winners);

}  // namespace shoal::detail::inline SHOAL_TARGET
