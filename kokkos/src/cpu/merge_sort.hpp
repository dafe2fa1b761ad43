// Sorting on a CPU, where Kokkos's nested sort, a bitonic network, would do several times the work.
#pragma once

#include <shoal/detail/backends/rank_key.hpp>

#include "library.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// How many of the first `places` of a stable merge come from `left`.
KOKKOS_INLINE_FUNCTION int taken_from_left(const Contender* left, int left_count, const Contender* right,
                                           int right_count, int places) {
  int low = max(0, places - right_count);
  int high = min(places, left_count);
  while (low < high) {
    const int guess = (low + high) / 2;
    if (right[places - guess - 1].key < left[guess].key) {
      high = guess;
    } else {
      low = guess + 1;
    }
  }
  return low;
}

// A stable merge sort that threads can share, since any stretch of a pass can be written apart from the others.
struct MergeSort {
  Contender* from;  // sorted in runs
  Contender* to;
  int count;

  // Writes the places [first, last) of the pass that merges runs of length `run` in pairs.
  KOKKOS_INLINE_FUNCTION void merge(int run, int first, int last) const {
    for (int start = first - first % (2 * run); start < last; start += 2 * run) {
      const int middle = min(start + run, count);
      const int end = min(middle + run, count);
      const int skipped = max(first - start, 0);
      const int taken = taken_from_left(from + start, middle - start, from + middle, end - middle, skipped);
      const Contender* left = from + start + taken;
      const Contender* right = from + middle + (skipped - taken);
      Contender* place = to + start + skipped;
      const Contender* const stop = to + min(end, last);
      while (place < stop && left != from + middle && right != from + end) {
        const int right_wins = right->key < left->key ? 1 : 0;
        *place++ = left[(right - left) & -right_wins];  // a branch here would be a coin flip
        right += right_wins;
        left += 1 - right_wins;
      }
      for (const Contender* rest = left != from + middle ? left : right; place < stop;) *place++ = *rest++;
    }
  }

  KOKKOS_INLINE_FUNCTION MergeSort next_pass() const { return {to, from, count}; }
  KOKKOS_INLINE_FUNCTION MergeSort slice(int first, int last) const { return {from + first, to + first, last - first}; }

  // Takes the keys of [first, last), and sorts them on this thread in as many passes as `longest` of them would take.
  KOKKOS_INLINE_FUNCTION MergeSort sort_alone(const Fitness* keys, int first, int last, int longest) const {
    for (int k = first; k < last; ++k) from[k] = {rank_key(keys[k]), k};
    MergeSort sort = *this;
    for (int run = 1; run < longest; run *= 2) {
      sort.slice(first, last).merge(run, 0, last - first);
      sort = sort.next_pass();
    }
    return sort;
  }

  // The same by a whole team: each thread sorts a share, and then writes that share of every later pass.
  KOKKOS_INLINE_FUNCTION MergeSort sort_together(const TeamMember& team, const Fitness* keys, int first,
                                                 int last) const {
    const int share = (last - first + team.team_size() - 1) / team.team_size();
    const int own_first = min(first + share * team.team_rank(), last);
    const int own_last = min(own_first + share, last);
    MergeSort sort = sort_alone(keys, own_first, own_last, share);
    team.team_barrier();
    for (int run = share; run < last - first; run *= 2) {
      sort.slice(first, last).merge(run, own_first - first, own_last - first);
      sort = sort.next_pass();
      team.team_barrier();
    }
    return sort;
  }

  template <class Range>
  KOKKOS_INLINE_FUNCTION void write_order(const Range& range, int* order) const {
    Kokkos::parallel_for(range, [&](int k) { order[k] = from[k].index; });
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
