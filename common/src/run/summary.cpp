#include "summary.hpp"

#include <algorithm>
#include <cmath>

namespace shoal::detail {

std::size_t best_of(std::span<const Island> islands) {
  return std::ranges::min_element(islands, [](const Island& a, const Island& b) { return better(a.best, b.best); }) -
         islands.begin();
}

std::int64_t evaluations_of(std::span<const Island> islands) {
  std::int64_t total = 0;
  for (const Island& island : islands) total += island.evaluations;
  return total;
}

int iteration_of(std::span<const Island> islands) {
  return std::ranges::max(islands, {}, &Island::iterations).iterations;
}

bool cuts_first_population(std::span<const Island> islands) {
  return std::ranges::any_of(islands, [](const Island& island) { return island.budget < island.size; });
}

StopReason lasting_reason(const Plan& plan, std::span<const Island> islands, const Verdict& verdict) {
  if (verdict.finding == Finding::target) return plan.target_reason;
  if (verdict.finding == Finding::stall) return StopReason::stall;
  if (plan.evaluations && evaluations_of(islands) >= *plan.evaluations) return StopReason::evaluations;
  return iteration_of(islands) >= plan.iteration_limit ? StopReason::iterations : StopReason::running;
}

double fraction_spent(const Plan& plan, std::span<const Island> islands) {
  const double fraction = static_cast<double>(std::max(iteration_of(islands), 0)) / std::max(plan.iteration_limit, 1);
  if (!plan.evaluations) return fraction;
  return std::max(fraction, static_cast<double>(evaluations_of(islands)) / static_cast<double>(*plan.evaluations));
}

RunSummary::RunSummary(std::span<const Island> islands, std::span<const unsigned long long> tallies)
    : best(islands[best_of(islands)].best), evaluations(evaluations_of(islands)), iteration(iteration_of(islands)) {
  for (std::size_t first = 0; first < tallies.size(); first += tallies_per_island) {
    not_finite += static_cast<std::int64_t>(tallies[first + not_finite_tally]);
    skipped += static_cast<std::int64_t>(tallies[first + skipped_tally]);
  }
}

Result result_of(const Problem& problem, const Options& options, const Plan& plan, const ExecutionContext& context,
                 const RankGroup& rank_group, RunSummary summary) {
  const Placement placement = context.backend().placement();
  Result result;
  result.algorithm = result.found_by = options.algorithm;
  result.problem = problem.name;
  result.data_source = problem.data_source;
  result.dim = plan.dim;
  result.population = plan.population;
  result.islands = plan.islands;
  result.precision = plan.precision;
  result.seed = plan.seed;
  result.rng = plan.rng;
  result.backend = options.place.backend;
  result.device = context.device();
  result.threads = placement.threads;
  result.ranks = rank_group.size();
  result.isa = placement.isa;
  result.kernels = placement.kernels;
  result.gpu = placement.gpu;
  result.gpu_ordinals = rank_group.gather<int>({placement.gpu_ordinal});
  if (std::ranges::max(result.gpu_ordinals) < 0) result.gpu_ordinals.clear();
  result.shared_runs = plan.runs();

  const Progress now = progress_of(std::max(summary.iteration, 0), summary.evaluations, summary.best, plan.sign);
  if (!summary.position.empty()) result.best_position = plan.box.as_evaluated(std::move(summary.position));
  result.best_value = now.best_value;
  result.violation = now.violation;
  result.feasible = now.violation == 0;
  if (problem.optimum) result.error = plan.sign * now.best_value - plan.sign * *problem.optimum;
  result.evaluations = now.evaluations;
  result.iterations = now.iteration;
  result.not_finite = summary.not_finite;
  result.skipped = summary.skipped;

  const bool ran_its_course = summary.reason != StopReason::running && summary.reason != StopReason::interrupted &&
                              summary.reason != StopReason::failed;
  const bool all_failed = result.not_finite > 0 && result.not_finite + result.skipped == result.evaluations;
  result.stop_reason =
      ran_its_course && (all_failed || std::isinf(now.violation)) ? StopReason::no_finite_value : summary.reason;
  return result;
}

}  // namespace shoal::detail
