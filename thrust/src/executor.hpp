// Thrust's own form (kernel/steps.hpp says what an executor does): each operation is one pass or a few.
#pragma once

#include <thrust/reduce.h>

#include "evaluate.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Nothing is being ranked during a phase, so the lengths borrow the ranking's array.
template <class Phase>
struct MeasureChain {
  Phase phase;

  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& /*team*/, Member slot) const {
    int length = 0;
    if (slot.index < count_of(search.islands[slot.island], each_live())) {
      for (int order = phase.next(search, slot, -1); order >= 0; order = phase.next(search, slot, order)) ++length;
    }
    search.order.set(search.slot(slot), length);
  }
};

struct Longer {
  SHOAL_HD int operator()(int a, int b) const { return max(a, b); }
};

// A Queue is a ThrustDevice with
//   policy()         Thrust's execution policy
//   launches()       false while a graph only wants its arguments
//   argument(rule)   a RuleArgument
template <class Real, class Queue>
class PassExecutor {
 public:
  explicit PassExecutor(Queue& queue) : queue_(queue) {}

  template <class Search, class Rule>
  void for_each(const Search& search, const Rule& rule, Extent extent) const {
    const RuleArgument<Rule> argument = queue_.argument(rule);
    if (!queue_.launches()) return;
    const auto& view = view_for<Rule>(search);
    for_each_element(queue_.policy(), view, extent, 1,
                     VisitMember<std::remove_cvref_t<decltype(view)>, Rule>{view, argument, extent});
  }

  // A rule reads its records before it changes them, so the coordinates go first, unless it says that it need not.
  template <class Search, class Rule>
  void for_rows(const Search& search, const Rule& rule, Extent extent) const {
    const int lanes = lanes_for(extent);
    if (lanes == 1 || requires { requires Rule::in_one_pass; }) return passes(search, rule, extent, {Pass{lanes}});
    passes(search, rule, extent, {Pass{lanes, true, false}, Pass{1, false, true}});
  }

  // Only the device knows how long the chains are, so such a phase costs a wait.
  template <class Search, class Phase>
  void evaluate(const Search& search, const Evaluating<Phase>& work, Extent extent) const {
    if constexpr (Phase::chained) {
      if (work.subphase == Subphase::whole) {
        for_each(search, MeasureChain<Phase>{work.phase}, even_if_inactive(each_of(search.capacity)));
        const int* lengths = search.order.data();
        const int links = thrust::reduce(queue_.policy(), lengths, lengths + search.order.size(), 0, Longer{});
        for (int link = 0; link < links; ++link) {
          launch_split_phase(*this, search, Evaluating<Phase>{work.phase, Subphase::whole, link}, extent);
        }
        return;
      }
    }
    launch_split_phase(*this, search, work, extent);
  }

  void argmin(const Segments& segments, Span<Fitness> keys, Span<int> winners) const {
    if (queue_.launches()) queue_.argmin(on_device(segments), keys.address(), winners.address());
  }
  void rank(const Segments& segments, Span<Fitness> keys, Span<int> order) const {
    if (queue_.launches()) queue_.rank(on_device(segments), keys.address(), order.address());
  }
  void scan(const Segments& segments, Span<std::int64_t> values, Span<std::int64_t> sums) const {
    if (queue_.launches()) queue_.scan(on_device(segments), values.address(), sums.address());
  }

  template <class Search>
  bool idle(const Search& /*search*/) const {
    return false;
  }

  // What launch_split_phase() asks for.
  template <class Search, class Phase>
  void visit_around(const Search& search, const AroundEvaluation<Phase>& rule, Extent extent) const {
    const int lanes = lanes_for(extent);
    if (rule.work.subphase == Subphase::accept) {
      Phase::accepts_rows ? for_rows(search, rule, extent) : passes(search, rule, extent, {Pass{}});
    } else if (Phase::proposal_reads_once && lanes > 1) {
      passes(search, rule, extent, {Pass{1, false, true}, Pass{lanes, true, false}});
    } else {
      passes(search, rule, extent, {Pass{lanes}});
    }
  }
  template <Family family>
  void evaluate_waiting(const Swarm<Real>& swarm, const EvaluateWaiting<Real>& rule, Extent extent,
                        OfFamily<family> /*family*/) const {
    if (queue_.launches()) launch_evaluation<family>(queue_.policy(), queue_, swarm, rule, extent);
  }

 private:
  int lanes_for(Extent extent) const { return SHOAL_THRUST_ON_GPU ? queue_.plan.lanes_for(extent) : 1; }

  template <class Search, class Rule>
  void passes(const Search& search, const Rule& rule, Extent extent, std::initializer_list<Pass> all) const {
    const RuleArgument<Rule> argument = queue_.argument(rule);
    if (!queue_.launches()) return;
    for (const Pass& pass : all) {
      for_each_element(
          queue_.policy(), search, extent, pass.lanes,
          VisitRow<Search, Rule>{search, argument, extent, pass, Span<Sums<4>>(queue_.partials, 0).data()});
    }
  }

  Queue& queue_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
