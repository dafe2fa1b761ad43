// The operations in which an algorithm's generation is written, over a back end's executor.
//
// An executor covers a range of islands, and finishes each operation before the next begins:
//   for_each(search, rule, extent)      rule(search, team, member) for each item; the rule walks no coordinates
//   for_rows(search, rule, extent)      the same for a rule that does
//   evaluate(search, evaluating, extent)   evaluating is such a rule; a CPU runs its pieces a tile at a time instead
//   argmin(segments, keys, winners)     winners[island]: the index of the first by precedes()
//   rank(segments, keys, order)         order[island * stride + r]: the index of the r-th by precedes()
//   scan(segments, values, sums)        inclusive prefix sums
//   idle(search)                        true only if none of its islands is active; may always say false
//   settle(search, rule)                optional: the arg-min of the live members' fitness and then the rule, at once
// Results for an island with no items are never read.
#pragma once

#include <shoal/detail/kernel/evaluation.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// Which iteration an operation closes, if any.
struct Closing {
  int t = -1;
  int log_from = 0;
};

// One thread's work at the end of an island's iteration.
template <class Real>
SHOAL_INLINE void close_iteration(const Swarm<Real>& swarm, int island, Closing closing) {
  Island& state = swarm.islands.update(island);
  state.iterations = closing.t;
  if (state.evaluations >= state.budget) state.active = 0;
  if (!swarm.log.empty()) {
    swarm.log.set((closing.t - closing.log_from) * swarm.island_count + island, {state.best, state.evaluations});
  }
  if (swarm.all_islands == 1 && !swarm.verdict.empty()) {
    Verdict& verdict = swarm.verdict.update(island);
    judge(verdict, swarm.rules, state.best, closing.t);
    if (verdict.finding != Finding::none) state.active = 0;
  }
}

template <class Real>
SHOAL_INLINE void spend(const Swarm<Real>& swarm, int island, int evaluations) {
  Island& state = swarm.islands.update(island);
  state.evaluations = min(state.evaluations + evaluations, state.budget);
}

// After a phase and its arg-min: updates the island's best and counts the phase's evaluations.
struct Settle {
  Extent spent;
  Closing closing;

  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& team, Member item) const {
    Member winner{item.island, search.winners[item.island]};
    keep_if_best(search, team, item.island, search.fitness[search.slot(winner)], search.position(winner));
    team.once([&] {
      spend(search, item.island, count_of(search.islands[item.island], spent));
      if (closing.t >= 0) close_iteration(search, item.island, closing);
    });
  }
};

struct Close {
  Closing closing;

  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& /*team*/, Member item) const {
    close_iteration(search, item.island, closing);
  }
};

// One iteration's view of an executor. When the iteration is split, it lets only the current subphase through.
template <class Search, class Executor>
class Steps {
 public:
  SHOAL_INLINE Steps(const Search& search, Executor& executor, const Task& task, int t)
      : search_(search), executor_(executor), split_(task.split), closing_{t, task.log_from} {}

  SHOAL_HOST_OR_DEVICE
  template <class Rule>
  SHOAL_HD void for_each(Extent extent, const Rule& rule) {
    if (open()) executor_.for_each(search_, rule, extent);
  }

  SHOAL_HOST_OR_DEVICE
  template <class Rule>
  SHOAL_HD void for_rows(Extent extent, const Rule& rule) {
    if (open()) executor_.for_rows(search_, rule, extent);
  }

  SHOAL_HOST_OR_DEVICE
  template <class Phase>
  SHOAL_HD void evaluate(Extent extent, const Phase& phase) {
    if (split_.subphase == Subphase::whole || (split_.subphase != Subphase::lead && split_.phase == phase_)) {
      executor_.evaluate(search_, Evaluating<Phase>{phase, split_.subphase, split_.link}, extent);
    }
    ++phase_;
  }

  // False if the objective's values come from outside, so that evaluate() is the only way to them.
  SHOAL_INLINE bool in_place() const { return split_.subphase == Subphase::whole; }

  // Into search.winners.
  SHOAL_HOST_OR_DEVICE
  SHOAL_HD void argmin(const Span<Fitness>& keys, Extent extent = each_live()) {
    if (open()) executor_.argmin(segments(extent), keys, search_.winners);
  }

  // Into search.order.
  SHOAL_HOST_OR_DEVICE
  SHOAL_HD void rank(const Span<Fitness>& keys) {
    if (open()) executor_.rank(segments(each_live()), keys, search_.order);
  }

  SHOAL_HOST_OR_DEVICE
  SHOAL_HD void scan(Extent extent, const Span<std::int64_t>& values, const Span<std::int64_t>& sums) {
    if (open()) executor_.scan(segments(extent), values, sums);
  }

  // Ends a phase that cost `spent`. search.winners then names each island's best live member.
  SHOAL_HD void settle(Extent spent) { settle(spent, Closing{}); }

  // Every generation ends with one of these two.
  SHOAL_HD void settle_and_close(Extent spent) { settle(spent, closing_); }
  SHOAL_HD void close() { for_each(each_island(), Close{closing_}); }

 private:
  SHOAL_INLINE bool open() const {
    return split_.subphase == Subphase::whole || (split_.subphase == Subphase::lead && split_.phase == phase_);
  }
  SHOAL_INLINE Segments segments(Extent extent) const { return {search_.islands, search_.capacity, extent}; }

  SHOAL_HOST_OR_DEVICE
  SHOAL_HD void settle(Extent spent, Closing closing) {
    if constexpr (requires { executor_.settle(search_, Settle{}); }) {
      if (open()) executor_.settle(search_, Settle{spent, closing});
    } else {
      argmin(search_.fitness);
      for_rows(each_island(), Settle{spent, closing});
    }
  }

  const Search& search_;
  Executor& executor_;
  SplitPoint split_;
  Closing closing_;
  int phase_ = 0;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
