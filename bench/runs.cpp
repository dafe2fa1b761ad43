// Whole runs, allocation and the initial population included.
#include <memory>
#include <optional>

#include <shoal/run.hpp>

#include "harness.hpp"
#include "workloads.hpp"

namespace shoal::bench {
namespace {

// `reference` is the result on seq, made once for all the implementations of a workload.
void time_run(benchmark::State& state, const Workload& workload, const Place& place, std::optional<Result>& reference) {
  const Problem problem = workload.problem();
  const Options options = workload.options(place);
  if (!reference) reference = minimize(problem, workload.options({}));

  Result result;
  for ([[maybe_unused]] auto pass : state) result = minimize(problem, options);

  require(result.iterations == workload.iterations, "every iteration to be run");
  require(evaluate(problem, {result.best_position, workload.dim})[0].value == result.best_value,
          "the best value to be the value at the best position");
  require(result.best_position == reference->best_position && result.evaluations == reference->evaluations,
          "the result of seq");

  const auto evaluations = static_cast<double>(result.evaluations);
  state.counters[evaluation_rate] = per_second(evaluations);
  state.counters["best_value"] = result.best_value;
  if (workload.rows_moved > 0) {
    state.counters[byte_rate] = per_second(evaluations * workload.rows_moved * workload.dim * sizeof(double));
  }
}

}  // namespace

void add_run_benchmarks() {
  for (const Workload& workload : workloads()) {
    const auto reference = std::make_shared<std::optional<Result>>();
    for (const Implementation& implementation : implementations()) {
      add_benchmark(workload.name() + "/" + implementation.name, [&, reference](benchmark::State& state) {
        time_run(state, workload, implementation.place, *reference);
      });
    }
#ifdef SHOAL_HAS_PAGMO
    if (workload.against_pagmo) add_pagmo_benchmarks(workload);
#endif
  }
}

}  // namespace shoal::bench
