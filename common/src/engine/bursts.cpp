#include "bursts.hpp"

#include <algorithm>
#include <cmath>

namespace shoal::detail {

std::int64_t next_pace(bool timed, int length, double seconds, double time_left) {
  const double most = 16.0 * std::max(length, 1);
  if (!timed && std::isinf(time_left)) {
    constexpr double longest_untimed = 256;
    return static_cast<std::int64_t>(std::min(most, longest_untimed));
  }
  return static_cast<std::int64_t>(
      std::clamp(length * std::min(burst_seconds, time_left) / std::max(seconds, 1e-9), 1.0, most));
}

int fitting_length(const Plan& plan, std::span<const Island> islands, int iteration, std::int64_t wanted) {
  std::int64_t length =
      std::min({wanted, std::int64_t{plan.longest_burst}, std::int64_t{plan.iteration_limit} - iteration});
  if (plan.evaluations) {
    // A GPU would go through the iterations after the budget's end, doing nothing but taking time.
    std::int64_t left = 1;
    for (const Island& island : islands) {
      const std::int64_t each = std::int64_t{island.live} * plan.algorithm.description.trials_per_member;
      if (island.active != 0) left = std::max(left, (island.budget - island.evaluations + each - 1) / each);
    }
    length = std::min(length, left);
  }
  return static_cast<int>(length);
}

void begin_log(ExecutionContext& context, std::span<const Island> own) {
  if (!context.plan().logs_evaluations) return;
  std::vector<std::int64_t> counts(own.size());
  std::ranges::transform(own, counts.begin(), &Island::evaluations);
  context.workspace().write("seen_from", counts);
}

std::int64_t next_migration(const Plan& plan, int iteration) {
  const std::int64_t interval = plan.migration_interval;
  return interval == 0 ? max_iterations : (std::max(iteration, 1) + interval - 1) / interval * interval;
}

bool opens_with_crosses(const Plan& plan, int iteration) {
  return plan.crosses_migrants && iteration > 1 && (iteration - 1) % plan.migration_interval == 0;
}

void run_iterations(ExecutionContext& context, const RankGroup& rank_group, int first, int last) {
  const Plan& plan = context.plan();
  for (int from = first; from <= last;) {
    // As far as the islands need not meet.
    const int judged = plan.has_value_rules && plan.islands > 1 ? from : last;
    const auto until = static_cast<int>(std::min<std::int64_t>(judged, next_migration(plan, from)));
    if (opens_with_crosses(plan, from)) context.execute({Job::cross, from, from});
    context.execute({Job::iterate, from, until, first});
    meet_after(context, rank_group, until);
    from = until + 1;
  }
}

void meet_after(ExecutionContext& context, const RankGroup& rank_group, int iteration) {
  const Plan& plan = context.plan();
  if (plan.migration_interval > 0 && iteration > 0 && iteration % plan.migration_interval == 0) {
    context.execute({Job::emigrate, iteration, iteration});
    rank_group.exchange_emigrants(context.workspace());
    context.execute({Job::immigrate, iteration, iteration});
  }
  if (plan.has_value_rules && !plan.judged_on_host && plan.islands > 1) {
    context.execute({Job::judge, iteration, iteration});
    context.execute({Job::obey, iteration, iteration});
  }
}

}  // namespace shoal::detail
