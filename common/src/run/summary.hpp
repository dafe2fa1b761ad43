// Where one run stands, and the Result that says so.
#pragma once

#include "binding/execution_context.hpp"
#include "trace.hpp"

namespace shoal::detail {

using Tallies = std::vector<unsigned long long>;  // as Swarm::tallies

std::size_t best_of(std::span<const Island> islands);
std::int64_t evaluations_of(std::span<const Island> islands);
int iteration_of(std::span<const Island> islands);  // -1 before the first population
bool cuts_first_population(std::span<const Island> islands);

// The reasons that follow from the state alone, and so hold for a restored run too.
StopReason lasting_reason(const Plan& plan, std::span<const Island> islands, const Verdict& verdict);
// By the nearer of the iteration and evaluation limits.
double fraction_spent(const Plan& plan, std::span<const Island> islands);

struct RunSummary {
  RunSummary(std::span<const Island> islands, std::span<const unsigned long long> tallies);

  Fitness best;
  std::vector<double> position;  // empty before the first evaluation
  std::int64_t evaluations;
  int iteration;
  std::int64_t not_finite = 0;
  std::int64_t skipped = 0;
  StopReason reason = StopReason::running;
};

// All but the seconds and the records.
Result result_of(const Problem& problem, const Options& options, const Plan& plan, const ExecutionContext& context,
                 const RankGroup& rank_group, RunSummary summary);

}  // namespace shoal::detail
