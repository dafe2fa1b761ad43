// Turns the kernels' logs into the history, and into the values and counts that Options::record asks for.
#pragma once

#include <shoal/result.hpp>

#include "engine/rank_group.hpp"

namespace shoal::detail {

// Keeps a NaN's bits, which a multiplication need not.
inline double with_user_sign(double value, double sign) { return sign < 0 && value == value ? -value : value; }

// NaN for a point that has only its violation.
double user_value(const Fitness& fitness, double sign);

Progress progress_of(std::int64_t iteration, std::int64_t evaluations, const Fitness& best, double sign);

// A burst's entries for every island of the run.
struct BurstLog {
  int first_iteration = 0;
  int iterations = 0;
  std::vector<LogEntry> entries;     // `iterations` for each island
  std::vector<Fitness> evaluations;  // each island's, one island after another
};

// `before` and `after` are the records of all islands around the burst.
BurstLog fetch_log(const Plan& plan, const Workspace& workspace, const RankGroup& rank_group, int first_iteration,
                   int last_iteration, const std::vector<Island>& before, const std::vector<Island>& after);

class Trace {
 public:
  Trace(const Record& record, double sign);

  // Calls `history`, if there is one, for each iteration.
  void add(const BurstLog& log, const std::vector<Island>& before, const std::function<void(const Progress&)>& history);
  void add(const Fitness& evaluation);
  void fill(Result& result) const;

  std::vector<double> saved() const;
  void restore(const std::vector<double>& saved);

 private:
  const Record& record_;
  double sign_;
  std::int64_t count_ = 0;
  double best_;                     // feasible, and signed for minimising
  std::vector<double> best_at_;     // for the counts passed so far
  std::vector<std::int64_t> hits_;  // 0: not met yet
};

}  // namespace shoal::detail
