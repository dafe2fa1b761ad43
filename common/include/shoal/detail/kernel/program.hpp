// How a back end runs a Program: visit_program() restores its type, and run_task() runs it on an executor (steps.hpp).
//
// Within one task the islands never touch each other's data, so a back end may give each its own thread or block, with
// an executor of its own. And run_task() only reads `search`, so it can run on the host (a launch an operation) or in
// every thread of a block or of a parallel region (a barrier an operation).
#pragma once

#include <shoal/detail/algorithms/registry.hpp>
#include <shoal/detail/backends/kernel_sample.hpp>
#include <shoal/detail/kernel/migration.hpp>
#include <shoal/detail/kernel/steps.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// Members that start afresh. In iteration 0 that is everyone: guesses are dealt to the islands in turn, and the rest
// start at uniform points. Later it is those that cross with a migrant, which so need no kernels of their own.
struct Newcomers : SingleTrials {
  int t;

  template <class Search>
  SHOAL_INLINE int next(const Search& search, Member member, int /*previous*/) const {
    return t == 0 ? member.index : migrant_for(search, member);
  }

  template <class Search, class Team>
  SHOAL_INLINE int propose(const Search& search, Team& team, Trial trial) const {
    if (t == 0) search.enrol(team, trial);
    const int row = search.candidate_row(trial);
    auto point = search.candidates()[row];
    const std::int64_t guess = std::int64_t{trial.index} * search.all_islands + search.identity(trial.island).number;
    if (t > 0) {
      cross_with_migrant(search, team, trial, t, search.position(trial), point);
    } else if (guess < search.guess_count) {
      copy_row(team, search.guesses[guess], point);
    } else {
      scatter(search, team, search.stream(trial.island, 0, first_position_purpose), trial.index, point);
    }
    copy_row(team, point, search.position(trial));
    return row;
  }

  template <class Search, class Team>
  SHOAL_INLINE void accept(const Search& search, Team& team, Trial trial, Fitness fitness) const {
    team.once([&] { search.fitness.set(search.slot(trial), fitness); });
    search.start_afresh(team, trial, max(t - 1, 0));
  }

  template <class Search, class Team>
  SHOAL_INLINE void skip(const Search& search, Team& team, Trial trial) const {
    if (t > 0) return;
    search.enrol(team, trial);
    accept(search, team, trial, worst_fitness());
  }
};

// The value rules for several islands in one process. The item of a run's first island does it all.
struct JudgeIslands {
  int t;

  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& /*team*/, Member item) const {
    const int run = item.island / search.all_islands;
    if (item.island % search.all_islands != 0 || search.verdict[run].finding != Finding::none) return;
    Fitness best = search.islands[item.island].best;
    bool ran = false;
    for (int k = item.island; k < item.island + search.all_islands; ++k) {
      ran = ran || search.islands[k].iterations == t;
      if (better(search.islands[k].best, best)) best = search.islands[k].best;
    }
    if (ran) judge(search.verdict.update(run), search.rules, best, t);
  }
};

// A task of its own, since every island must see the finished verdict.
struct ObeyVerdict {
  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& /*team*/, Member item) const {
    const int run = item.island / search.all_islands;
    if (search.verdict[run].finding != Finding::none) search.islands.update(item.island).active = 0;
  }
};

SHOAL_HOST_OR_DEVICE
template <class Search, class Executor>
SHOAL_HD void run_task(const Search& search, const Task& task, Executor& executor) {
  Steps<Search, Executor> steps(search, executor, task, task.first);
  if constexpr (is_probe<Search>) {
    search.run(steps, static_cast<Primitive>(task.first));
  } else if (task.job == Job::iterate) {
    // A subphase may begin by closing an island, which a thread that starts late would take for a reason to leave.
    const bool whole = task.split.subphase == Subphase::whole;
    for (int t = task.first; t <= task.last && !(whole && executor.idle(search)); ++t) {
      Steps<Search, Executor> iteration(search, executor, task, t);
      if (t == 0) {
        iteration.evaluate(each_live(), Newcomers{{}, 0});
        iteration.settle_and_close(each_live());
      } else {
        search.generation(iteration, t);
      }
    }
  } else if (task.job == Job::emigrate) {
    steps.argmin(search.fitness, even_if_inactive(each_live()));
    steps.for_rows(even_if_inactive(each_island()), Emigrate{});
  } else if (task.job == Job::immigrate) {
    steps.rank(search.fitness);
    steps.for_rows(each_of(max_neighbours), Immigrate{task.first});
  } else if (task.job == Job::cross) {
    steps.evaluate(each_live(), Newcomers{{}, task.first});
    steps.settle(each_of(0));
    steps.for_each(each_island(), PayForCrosses{});
  } else if (task.job == Job::judge) {
    steps.for_each(even_if_inactive(each_island()), JudgeIslands{task.first});
  } else {
    steps.for_each(each_island(), ObeyVerdict{});
  }
}

template <class Search>
constexpr bool is_compiled() {
  if constexpr (only_kernel_sample && !is_probe<Search>) {
    return is_in_kernel_sample(Search::description.name, sizeof(typename Search::Real) == 4);
  } else {
    return !only_kernel_sample;
  }
}

// Calls visitor(search) with a copy of the program's struct, which must have the precision Real. The copy is by bytes,
// as in a kernel launch, since each compilation has its own types of the same layout.
template <class Real, class Visitor>
void visit_program(const Program& program, Visitor&& visitor) {
  visit_registry<Real>(program.algorithm, [&]<class Search>() {
    static_assert(std::is_trivially_copyable_v<Search>);
    if constexpr (is_compiled<Search>()) {
      Search search;
      __builtin_memcpy(static_cast<void*>(&search), program.search, sizeof search);
      visitor(static_cast<const Search&>(search));
    } else {
      throw NotInKernelSample();
    }
  });
}

}  // namespace shoal::detail::inline SHOAL_TARGET
