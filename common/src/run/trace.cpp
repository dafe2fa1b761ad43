#include "trace.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <shoal/detail/kernel/fitness.hpp>
#include <shoal/errors.hpp>

namespace shoal::detail {

double user_value(const Fitness& fitness, double sign) {
  const bool has_none = std::isinf(fitness.value) && std::isfinite(fitness.violation);
  return has_none ? std::numeric_limits<double>::quiet_NaN() : with_user_sign(fitness.value, sign);
}

Progress progress_of(std::int64_t iteration, std::int64_t evaluations, const Fitness& best, double sign) {
  return {iteration, evaluations, user_value(best, sign), best.violation};
}

BurstLog fetch_log(const Plan& plan, const Workspace& workspace, const RankGroup& rank_group, int first_iteration,
                   int last_iteration, const std::vector<Island>& before, const std::vector<Island>& after) {
  BurstLog log{first_iteration, last_iteration - first_iteration + 1, {}, {}};
  const std::int64_t islands = plan.own.count;
  const std::vector<LogEntry> entries = workspace.read<LogEntry>("log", log.iterations * islands);
  for (int k = 0; k < islands; ++k) {
    const Island& last = after[plan.own.first + k];
    for (int t = first_iteration; t <= last_iteration; ++t) {
      log.entries.push_back(t <= last.iterations ? entries[(t - first_iteration) * islands + k]
                                                 : LogEntry{last.best, last.evaluations});
    }
  }
  log.entries = rank_group.gather(std::move(log.entries));
  if (!plan.logs_evaluations) return log;

  const auto spent = [&](int k) {
    return after[plan.own.first + k].evaluations - before[plan.own.first + k].evaluations;
  };
  std::int64_t most = 0;
  for (int k = 0; k < islands; ++k) most = std::max(most, spent(k));
  const std::vector<Fitness> seen = workspace.read<Fitness>("seen", most * islands);
  for (int k = 0; k < islands; ++k) {
    for (std::int64_t place = 0; place < spent(k); ++place) log.evaluations.push_back(seen[place * islands + k]);
  }
  log.evaluations = rank_group.gather(std::move(log.evaluations));
  return log;
}

Trace::Trace(const Record& record, double sign)
    : record_(record), sign_(sign), best_(std::numeric_limits<double>::quiet_NaN()), hits_(record.targets.size()) {}

void Trace::add(const Fitness& evaluation) {
  ++count_;
  if (evaluation.violation == 0 && !(best_ <= evaluation.value)) {
    best_ = evaluation.value;
    for (std::size_t k = 0; k < hits_.size(); ++k) {
      if (hits_[k] == 0 && best_ <= sign_ * record_.targets[k]) hits_[k] = count_;
    }
  }
  const std::vector<std::int64_t>& counts = record_.at_evaluations;
  while (best_at_.size() < counts.size() && counts[best_at_.size()] == count_) best_at_.push_back(best_);
}

void Trace::add(const BurstLog& log, const std::vector<Island>& before,
                const std::function<void(const Progress&)>& history) {
  if (log.iterations <= 0) return;
  // Where each island's evaluations begin, less the count it had before the burst.
  std::vector<std::int64_t> origin(before.size());
  std::int64_t start = 0;
  for (std::size_t k = 0; k < before.size(); ++k) {
    origin[k] = start - before[k].evaluations;
    start = origin[k] + log.entries[(k + 1) * log.iterations - 1].evaluations;
  }
  for (int step = 0; step < log.iterations; ++step) {
    Fitness best = log.entries[step].best;
    std::int64_t evaluations = 0;
    for (std::size_t k = 0; k < before.size(); ++k) {
      const std::size_t at = k * log.iterations + step;
      if (better(log.entries[at].best, best)) best = log.entries[at].best;
      evaluations += log.entries[at].evaluations;
      if (log.evaluations.empty()) continue;
      const std::int64_t from = step == 0 ? before[k].evaluations : log.entries[at - 1].evaluations;
      for (std::int64_t n = from; n < log.entries[at].evaluations; ++n) add(log.evaluations[origin[k] + n]);
    }
    if (history) history(progress_of(log.first_iteration + step, evaluations, best, sign_));
  }
}

void Trace::fill(Result& result) const {
  result.best_at = best_at_;
  result.best_at.resize(record_.at_evaluations.size(), best_);
  for (double& value : result.best_at) value = with_user_sign(value, sign_);
  for (const std::int64_t hit : hits_) result.evaluations_to.push_back(hit > 0 ? std::optional(hit) : std::nullopt);
}

// The count, the best, the hits, and the values at the counts passed. Counts are exact up to 2^53.
std::vector<double> Trace::saved() const {
  std::vector<double> numbers{static_cast<double>(count_), best_};
  numbers.insert(numbers.end(), hits_.begin(), hits_.end());
  numbers.insert(numbers.end(), best_at_.begin(), best_at_.end());
  return numbers;
}

void Trace::restore(const std::vector<double>& saved) {
  const auto values_from = static_cast<std::ptrdiff_t>(2 + hits_.size());
  if (std::ssize(saved) < values_from) throw InvalidInput("the saved state is damaged: its trace is too short");
  count_ = static_cast<std::int64_t>(saved[0]);
  best_ = saved[1];
  hits_.assign(saved.begin() + 2, saved.begin() + values_from);
  best_at_.assign(saved.begin() + values_from, saved.end());
}

}  // namespace shoal::detail
