// Runs that share launches: they are further islands of one search, so no back end knows of them.
#pragma once

#include <deque>

#include "engine/bursts.hpp"
#include "generators/word_table.hpp"
#include "run/summary.hpp"

namespace shoal::detail {

class RunGroup {
 public:
  // `problem` and `options` outlive it, and `plan` is a shared_plan(). Throws InvalidInput or Unavailable.
  RunGroup(const Problem& problem, const Options& options, Plan plan);

  // Runs a burst, and appends the results of the next runs in order that have finished.
  void advance(std::vector<Result>& results);
  // Appends those of all the rest.
  void interrupt(std::vector<Result>& results);

  bool done() const { return delivered_ == plan_.runs(); }
  double runs_under_way() const;  // the sum of the fractions of those without a result

 private:
  std::span<const Island> islands_of(const std::vector<Island>& all, int run) const;
  StopReason reason_of(int run) const;
  void add_to_traces(const BurstLog& log, const std::vector<Island>& before);
  void deliver(int end, std::vector<Result>& results);

  const Problem& problem_;
  const Options& options_;
  Plan plan_;
  RankGroup rank_group_{nullptr};
  ExecutionContext context_;
  WordTable word_table_;
  std::deque<Trace> traces_;
  std::vector<Island> islands_;
  std::vector<Verdict> verdicts_;
  int iteration_ = -1;
  int delivered_ = 0;
  std::int64_t pace_ = 1;
  double seconds_ = 0;
};

}  // namespace shoal::detail
