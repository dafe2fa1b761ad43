// A run's options, checked, with every default settled.
#pragma once

#include <optional>

#include <shoal/detail/backends/backend.hpp>
#include <shoal/result.hpp>

#include "parameters.hpp"
#include "search_box.hpp"

namespace shoal::detail {

// Part k of `total` split into `parts`; the remainder goes to the lowest.
inline std::int64_t share_of(std::int64_t total, int parts, int k) {
  return total / parts + (k < total % parts ? 1 : 0);
}

// The islands that a rank holds.
IslandRange islands_of_rank(int islands, int ranks, int rank);

struct Plan {
  Plan(const Problem& problem, Precision chosen_precision)
      : box(problem, chosen_precision),
        dim(problem.bounds.dim()),
        precision(chosen_precision),
        sign(problem.maximize ? -1 : 1) {}

  SearchBox box;
  int dim;
  Precision precision;
  double sign;

  AlgorithmEntry algorithm;
  ParameterValues parameters;
  std::uint64_t seed = 1;
  std::vector<std::uint64_t> shared_seeds;  // of runs that share launches, whose islands are then all `own`
  std::string rng = "philox";
  std::vector<double> guesses;  // one after another

  int population = 1;
  int islands = 1;
  IslandRange own{0, 1};  // this rank's
  int local_rank = -1;
  int capacity = 1;
  int doublings = 0;  // of an island's population, that the capacity has room for
  Topology topology = Topology::ring;
  std::int64_t migration_interval = 0;
  bool crosses_migrants = false;

  std::optional<std::int64_t> evaluations;
  int iteration_limit = 0;
  int schedule_length = 1;
  bool has_schedule = false;
  ValueRules rules{};
  bool has_value_rules = false;
  bool judged_on_host = false;
  StopReason target_reason = StopReason::target;

  TermShape revisable_terms{};
  bool only_vectors_revise = false;  // a formula, which ABC's scalar code evaluates in full
  bool tiles_revise = false;         // the tile kernels are quicker to evaluate a short row in full

  bool exceptions_as_failures = false;
  bool resumes_from_journal = false;
  bool has_callback = false;
  bool logs_iterations = false;
  bool logs_evaluations = false;
  int longest_burst = 1;  // iterations, as far as the logs and a table of draws have room

  int runs() const { return shared_seeds.empty() ? 1 : static_cast<int>(shared_seeds.size()); }
  // Of the k-th island in this process.
  int number_in_run(int k) const { return (own.first + k) % islands; }
  std::uint64_t seed_of(int k) const { return shared_seeds.empty() ? seed : shared_seeds[k / islands]; }

  Island first_record(int island) const;
  // The most that one island evaluates in an iteration.
  std::int64_t most_evaluations() const { return most_evaluations(capacity); }
  std::int64_t most_evaluations(std::int64_t members) const;
};

// Throws InvalidInput.
Plan make_plan(const Problem& problem, const Options& options);

// The same search for several seeds at once.
Plan shared_plan(Plan plan, std::span<const std::uint64_t> seeds);

Workload workload_of(const Problem& problem, const Plan& plan, Device device);

}  // namespace shoal::detail
