// Which trials go into each tile.
#pragma once

#include "tiles/tile.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Whether member i has exactly one trial, the i-th.
template <class Search, class Phase>
concept TriesEachInOrder =
    Phase::each_in_order ||
    std::is_same_v<decltype(&Phase::template next<Search>), decltype(&SingleTrials::next<Search>)>;

// Fills tiles with the trials of a run of members. A chain's next trial waits for the next tile, beside new members.
template <class Search, class Phase, class Team>
class TrialQueue {
 public:
  SHOAL_INLINE TrialQueue(const Search& search, const Evaluating<Phase>& work, Team& team, int island, int from, int to)
      : search_(search), work_(work), team_(team), next_(from), end_(to) {
    const Island& state = search.islands[island];
    affordable_ = static_cast<int>(clamp<std::int64_t>(state.budget - state.evaluations, 0, INT32_MAX));
  }

  // False once there are no more. The tile comes back as it was filled, and at first empty.
  SHOAL_INLINE bool refill(Tile& tile, int room) {
    const int island = tile.island;
    int count = 0;
    if constexpr (TriesEachInOrder<Search, Phase>) {
      for (; end_ > max(next_, affordable_); --end_) skip({{island, end_ - 1}, end_ - 1});
      count = min(room, end_ - next_);
      for (int first = 0; first < count; first += tile_items) {
        for (int k = first; k < first + tile_items; ++k) tile.indices[k] = tile.orders[k] = next_ + k;
      }
      next_ += count;
      tile.end = end_;
    } else {
      const auto enlist = [&](Trial trial) {
        tile.indices[count] = trial.index;
        tile.orders[count] = trial.order;
        if (trial.order >= affordable_) [[unlikely]] {
          skip(trial);
        } else {
          count += trial.order >= 0 ? 1 : 0;
        }
      };
      if constexpr (Phase::chained) {
        const int before = work_.subphase == Subphase::whole ? tile.count : 0;
        for (int k = 0; k < before; ++k) {
          Trial trial{{island, tile.indices[k]}, tile.orders[k]};
          if (trial.order < 0) __builtin_unreachable();
          enlist({trial, work_.phase.next(search_, trial, trial.order)});
        }
      }
      if (work_.link == 0) {  // as first() does, but with no test of whether the member has a trial at all
        for (; count < room && next_ < end_; ++next_) {
          enlist({{island, next_}, work_.phase.next(search_, {island, next_}, -1)});
        }
      }
      for (; count < room && next_ < end_; ++next_) enlist(work_.first(search_, {island, next_}));
    }
    tile.count = count;
    return count > 0;
  }

 private:
  SHOAL_INLINE void skip(Trial trial) const {
    if (work_.subphase != Subphase::accept) work_.phase.skip(search_, team_, trial);
  }

  const Search& search_;
  const Evaluating<Phase>& work_;
  Team& team_;
  int next_;
  int end_;
  int affordable_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
