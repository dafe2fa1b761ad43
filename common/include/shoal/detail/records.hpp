// Plain records that the host and every compilation of the kernels share. They have no functions (kernel/target.hpp).
#pragma once

#include <cstdint>

namespace shoal::detail {

// Held in f64 whatever the run's precision, so that ordering and ranking exist once. Made by fitness_of().
struct Fitness {
  double violation;
  double value;
};

struct Island {
  Fitness best;
  std::int64_t evaluations;
  std::int64_t budget;
  std::int32_t size;        // its first population
  std::int32_t live;        // its population now
  std::int32_t iterations;  // the last it finished
  std::int32_t active;      // 0 once its budget is spent or a stop rule is met; operations then pass it by
};

struct IslandRange {
  int first;
  int count;
};

// How many items an operation visits in an island: per_live * live + fixed.
struct Extent {
  int per_live;
  int fixed;
  bool even_if_inactive;
};

struct Member {
  int island;  // counted within this process
  int index;
};

// One evaluation: whose candidate it is, and its place among the phase's evaluations in that island.
struct Trial : Member {
  int order;
};

// The stop rules that look at values, and what they have seen so far.
struct ValueRules {
  double target;             // NaN: none
  std::int64_t stall_limit;  // 0: none
};

enum class Finding : std::int32_t { none, target, stall };

struct Verdict {
  Fitness best;
  std::int32_t improved_at;
  Finding finding;
};

struct LogEntry {
  Fitness best;
  std::int64_t evaluations;
};

// The bits of shoal::skipped_value: a NaN that no arithmetic makes.
inline constexpr std::uint64_t skipped_bits = 0x7FF8'0000'5C1F'FED0;

// What Swarm::tallies counts in each island.
enum Tallied : std::uint8_t { not_finite_tally, skipped_tally, tallies_per_island };

// Names an evaluation, whichever thread makes it and when.
struct EvaluationId {
  int island;
  int iteration;
  std::int64_t number;  // in its island, from 0
};

// The user's code, called for one row with `spare` room for a point of doubles. It amends the catalogue's outcome.
struct HostCall {
  void (*amend)(void* context, EvaluationId id, const void* row, double* spare, Fitness& outcome);
  void* context;

  // For an objective that is nothing but terms of x[j] to x[j + neighbours], combined; otherwise `term` is null.
  double (*term)(void* context, const double* row, int j);
  int neighbours;
  int combination;  // a shoal::Combination
};

// How a function is made of terms: coordinate j is in those from j - before to j + after, in each of its folds.
struct TermShape {
  int folds;  // 0 for a function that is not
  int before;
  int after;
};

// Where the objective cannot be called in place, an iteration is split. Around each phase: the `lead` (everything
// since the phase before; after the last phase, the rest), then `propose` and `accept` for each link of its chains.
enum class Subphase : std::int32_t { whole, lead, propose, accept };

struct SplitPoint {
  Subphase subphase = Subphase::whole;
  int phase = 0;
  int link = 0;
};

enum class Job : std::int32_t { iterate, emigrate, immigrate, judge, obey, cross };

// Job::cross opens the iteration after a migration, with a phase that comes before the algorithm's own.
inline constexpr int crossing_phase = -2;

struct Task {
  Job job = Job::iterate;
  int first = 0;  // iterations, both included; iteration 0 makes the first population. For the probe, a Primitive
  int last = 0;
  int log_from = 0;  // the iteration that the log's first entries stand for
  SplitPoint split{};
};

// A task for one algorithm, as it crosses from the engine to a back end. visit_program() gives it back its type.
struct Program {
  int algorithm = 0;  // its place in the registry
  bool single_precision = false;
  const void* search = nullptr;  // the algorithm's struct
  Task task{};
};

}  // namespace shoal::detail
