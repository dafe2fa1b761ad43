// What a run reports of itself.
#include <algorithm>
#include <cmath>

#include <shoal/detail/kernel/evaluation.hpp>

#include "binding/members.hpp"
#include "engine.hpp"

namespace shoal::detail {

double Engine::seconds() const { return own_seconds_ + (busy_since_ ? seconds_since(*busy_since_) : 0); }

Progress Engine::progress() const {
  return progress_of(std::max(iteration_, 0), evaluations_of(islands_), islands_[best_of(islands_)].best, plan_->sign);
}

double Engine::fraction_done() const {
  if (done()) return 1;
  double fraction = fraction_spent(*plan_, islands_);
  if (options_.stop.time_limit) fraction = std::max(fraction, seconds() / *options_.stop.time_limit);
  return std::min(fraction, 1.0);
}

// BestPoint::numbers() of the best that any rank's host has seen, if the islands do not have one as good.
std::vector<double> Engine::best_beyond(std::span<const Island> islands) const {
  const Fitness settled = islands[best_of(islands)].best;
  std::vector<double> own = context_->objective().best().numbers();
  if (!own.empty() && !spoiled_ && evaluations_of(islands) > 0 && !better({own[0], own[1]}, settled)) own.clear();
  const std::vector<double> all = rank_group_.gather(std::move(own));
  std::span<const double> best;
  const std::size_t each = 2 + plan_->dim;
  for (std::size_t first = 0; first < all.size(); first += each) {
    if (best.empty() || better({all[first], all[first + 1]}, {best[0], best[1]})) best = {&all[first], each};
  }
  return {best.begin(), best.end()};
}

Result Engine::result() const {
  const Plan& plan = *plan_;
  const Workspace& workspace = context_->workspace();
  const HostObjective& objective = context_->objective();
  // In mid-iteration, an earlier phase may have moved the best point since the islands were last read.
  const bool reads_anew = cursor_.open != 0 && !spoiled_;
  const std::vector<Island> islands = reads_anew ? rank_group_.gather(workspace.read<Island>("islands")) : islands_;
  const bool chained = reads_anew && in_chain();
  RunSummary summary(
      islands, rank_group_.gather(chained ? tallies_before_chain_ : workspace.read<Tallies::value_type>("tallies")));
  summary.iteration = iteration_;
  summary.reason = reason_;

  const std::vector<double> beyond = best_beyond(islands);
  if (!beyond.empty() && (summary.evaluations == 0 || !better(summary.best, {beyond[0], beyond[1]}))) {
    summary.best = {beyond[0], beyond[1]};
    summary.position.assign(beyond.begin() + 2, beyond.end());
  } else if (summary.evaluations > 0) {
    const int row = static_cast<int>(best_of(islands)) - plan.own.first;
    if (row >= 0 && row < plan.own.count) workspace.read_rows(workspace["best"], {&row, 1}, summary.position);
    summary.position = rank_group_.gather(std::move(summary.position));
  }
  for (const JournalEntry& entry : rank_group_.gather(objective.journal().uncounted(islands))) {
    ++summary.evaluations;
    if (spoiled_ || std::isfinite(entry.outcome.value)) continue;  // a spoiled run's kernels have tallied it
    ++(is_skipped(entry.outcome.value) ? summary.skipped : summary.not_finite);
  }

  Result result = result_of(problem_, options_, plan, *context_, rank_group_, std::move(summary));
  result.first_exception = objective.first_exception();
  result.seconds = earlier_seconds_ + seconds();
  trace_.fill(result);
  return result;
}

Population Engine::population() const {
  const Plan& plan = *plan_;
  Population population{plan.dim, {}, {}, {}};
  if (iteration_ < 0 || spoiled_) return population;
  // The algorithm alone knows where its members are, so it is asked, in the host's memory.
  std::optional<ExecutionContext> copy;
  if (context_->backend().host_view(context_->workspace()["islands"].address) == nullptr) {
    copy.emplace(problem_, plan, Place{.device = Device::cpu}, true,
                 [&](HostCall host, Workspace& workspace) { return bind_search(problem_, plan, host, workspace); });
    write_arrays(copy->workspace(), snapshot().arrays, cursor_.open != 0);
  }
  const ExecutionContext& context = copy ? *copy : *context_;
  context.backend().wait();
  visit_members(plan, context.search(), cursor_.proposed != 0 ? cursor_.phase : -1,
                [&](Fitness fitness, std::vector<double> position) {
                  position = plan.box.as_evaluated(std::move(position));
                  population.positions.insert(population.positions.end(), position.begin(), position.end());
                  population.values.push_back(user_value(fitness, plan.sign));
                  population.violations.push_back(fitness.violation);
                });
  return {plan.dim, rank_group_.gather(std::move(population.positions)),
          rank_group_.gather(std::move(population.values)), rank_group_.gather(std::move(population.violations))};
}

}  // namespace shoal::detail
