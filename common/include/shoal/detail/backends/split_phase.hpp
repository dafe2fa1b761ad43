// A phase as separate launches: propose, evaluate, accept. The evaluation knows nothing of the algorithm, and the other
// two nothing of the function, so there is one kernel for each instead of one for every pair.
#pragma once

#include <shoal/detail/backends/team_plan.hpp>
#include <shoal/detail/functions/catalogue.hpp>
#include <shoal/detail/kernel/program.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// A Subphase::propose or a Subphase::accept. Proposing leaves the candidate's noise in the place of its outcome.
template <class Phase>
struct AroundEvaluation {
  Evaluating<Phase> work;

  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& team, Member member) const {
    Trial trial = work.first(search, member);
    if (trial.order < 0 || !work.admit(search, team, trial)) return;
    if (work.subphase == Subphase::accept) {
      Evaluating<Phase>{work.phase, Subphase::accept, 0}.conclude(search, team, trial, collected(search, team, trial));
    } else {
      Evaluating<Phase>{work.phase, Subphase::propose, 0}.propose(search, team, trial);
      team.once([&] { leave_for_host(search, trial, {0, noise_of(search, trial)}); });
    }
  }
};

// What lies between the two.
template <class Real>
struct EvaluateWaiting {
  Matrix<Real> candidates;

  template <class Team>
  SHOAL_INLINE void operator()(const Swarm<Real>& swarm, Team& team, Member member) const {
    const int slot = swarm.batch_slot(member);
    const int row = swarm.pending[slot] - 1;
    if (row < 0) return;
    Fitness outcome = team.evaluate(swarm.catalogue, candidates[row], static_cast<Real>(swarm.outcomes[slot].value));
    team.once([&] { swarm.outcomes.set(slot, outcome); });
  }
};

template <Family family>
struct OfFamily {
  static constexpr Family value = family;
};

// For an executor with visit_around(search, AroundEvaluation, extent) and evaluate_waiting(swarm, EvaluateWaiting,
// extent, OfFamily). A chained phase that is not split takes one call for each link.
template <class Executor, class Search, class Phase>
void launch_split_phase(Executor& executor, const Search& search, const Evaluating<Phase>& work, Extent extent) {
  using Real = typename Search::Real;
  const Swarm<Real>& swarm = search;
  const auto around = [&](Subphase subphase) {
    executor.visit_around(search, AroundEvaluation<Phase>{{work.phase, subphase, work.link}}, extent);
  };
  if (work.subphase != Subphase::accept) {
    around(Subphase::propose);
    const EvaluateWaiting<Real> rule{swarm.rounded.cells.empty() ? search.candidates() : swarm.rounded};
    const auto evaluate = [&](auto family) { executor.evaluate_waiting(swarm, rule, extent, family); };
    const Family family = family_of(swarm.catalogue);
    if (family == Family::classic && swarm.catalogue.kind != FunctionKind::none) evaluate(OfFamily<Family::classic>{});
    if constexpr (only_kernel_sample) {
      if (family != Family::classic) throw NotInKernelSample();
    } else {
      if (family == Family::formula) evaluate(OfFamily<Family::formula>{});
      if (family == Family::network) evaluate(OfFamily<Family::network>{});
      if (family == Family::cec2022) evaluate(OfFamily<Family::cec2022>{});
      if (family == Family::small) evaluate(OfFamily<Family::small>{});
    }
  }
  if (work.subphase != Subphase::propose) around(Subphase::accept);
}

template <class Search>
concept launches_each_operation = Search::description.launches_each_operation;

// For an executor that also has fused<Family>(search, phase, extent) and is_lean(dim, extent). Only the test functions
// are light enough to share a kernel with the rules at no cost to either, and only the device knows how long a chain
// is.
template <class Executor, class Search, class Phase>
void launch_phase(Executor& executor, const Search& search, const Evaluating<Phase>& work, Extent extent) {
  if constexpr (!std::is_same_v<Phase, Newcomers> && !launches_each_operation<Search>) {
    if (work.subphase == Subphase::whole && family_of(search.catalogue) == Family::classic &&
        executor.is_lean(search.dim, extent)) {
      return executor.template fused<Family::classic>(search, work.phase, extent);
    }
  }
  if constexpr (Phase::chained) {
    if (work.subphase == Subphase::whole) return executor.template fused<Family::any>(search, work.phase, extent);
  }
  launch_split_phase(executor, search, work, extent);
}

// A team is lean if its rows are short or it has a lane for each partial result. It then spares the ten registers of a
// FoldShare, and the fused kernels of the test functions count on that.
inline bool is_lean_team(int lanes, int dim) { return lanes == fold_width || dim <= fold_width; }

// A whole phase, as a rule.
template <class Phase>
struct FusedPhase {
  Phase phase;

  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& team, Member member) const {
    Evaluating<Phase>{phase, Subphase::whole, 0}(search, team, member);
  }
};

// The registers that a rule's kernel may take. Left to itself, ptxas spills a little to fit one more block. PSO's phase
// is bound by memory, and so wants many warps.
template <class Search, class Rule>
inline constexpr int register_budget = 128;
template <class Real, class Phase>
inline constexpr int register_budget<Pso<Real>, FusedPhase<Phase>> = 64;

inline constexpr int visit_threads = 128;  // small blocks spread a modest swarm over more of the GPU
template <class Search, class Rule>
inline constexpr int visit_blocks = 65'536 / visit_threads / register_budget<Search, Rule>;

// The network folds over its examples, however short its rows are. The last two families have nothing to share.
inline int evaluating_lanes(const TeamPlan& plan, Family family, Extent extent) {
  if (!plan.shares_work || family == Family::cec2022 || family == Family::small) return 1;
  return family == Family::network ? widest_team : plan.lanes_for(extent);
}

// As much of a search as a rule needs. The rules that need only the swarm get one kernel for all algorithms.
template <class Rule, class Search>
const auto& view_for(const Search& search) {
  if constexpr (std::is_same_v<Rule, Close> || std::is_same_v<Rule, JudgeIslands> ||
                std::is_same_v<Rule, ObeyVerdict> || std::is_same_v<Rule, PayForCrosses>) {
    return static_cast<const Swarm<typename Search::Real>&>(search);
  } else {
    return search;
  }
}

inline DeviceSegments on_device(const Segments& segments) {
  return {segments.islands.address(), static_cast<int>(segments.islands.size()), segments.stride,
          widest(segments.stride, segments.extent), segments.extent};
}

// Takes a task's whole iterations from 1 on out of it, for a form that runs only those. Returns false if it has none.
// `general` is given what comes before them, or else the whole task.
template <class General>
bool split_off_iterations(Task& task, General general) {
  if (task.job != Job::iterate || task.split.subphase != Subphase::whole || task.last == 0) {
    general(task);
    return false;
  }
  if (task.first == 0) general(Task{Job::iterate, 0, 0, task.log_from});
  task.first = max(task.first, 1);
  return true;
}

// Such iterations, in every thread of an island's block.
SHOAL_HOST_OR_DEVICE
template <class Search, class Executor>
SHOAL_INLINE void run_iterations(const Search& search, const Task& task, Executor& executor) {
  SHOAL_ROLLED
  for (int t = task.first; t <= task.last && !executor.idle(search); ++t) {
    Steps<Search, Executor> steps(search, executor, {Job::iterate, t, t, task.log_from}, t);
    search.generation(steps, t);
  }
}

}  // namespace shoal::detail::inline SHOAL_TARGET
