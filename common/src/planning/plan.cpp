#include "plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <shoal/detail/algorithms/cmaes_rates.hpp>
#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/detail/functions/formula_code.hpp>
#include <shoal/detail/functions/revision.hpp>
#include <shoal/detail/kernel/swarm.hpp>
#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>
#include <shoal/ranks.hpp>

#include "formula/memo.hpp"
#include "generators/generators.hpp"

namespace shoal::detail {
namespace {

constexpr std::int64_t no_limit = std::numeric_limits<std::int64_t>::max();
// A stream of draws has 2^32 blocks of four words.
constexpr std::int64_t max_island_coordinates = std::int64_t{1} << 34;

void check_range(const std::string& what, std::int64_t value, std::int64_t lowest, std::int64_t highest,
                 const std::string& why = {}) {
  if (value >= lowest && value <= highest) return;
  const std::string range = highest == no_limit ? "at least " + std::to_string(lowest)
                                                : "from " + std::to_string(lowest) + " to " + std::to_string(highest);
  throw InvalidInput(what + " " + std::to_string(value) + " is not allowed: it must be " + range + why);
}

void check_number(const std::string& what, double value, bool allowed, const std::string& rule) {
  if (allowed && std::isfinite(value)) return;
  throw InvalidInput(what + " " + number_text(value) + " is not allowed: it must be a finite number" + rule);
}

int default_population(const Plan& plan) {
  const Description& about = plan.algorithm.description;
  if (about.default_population_per_log_dim == 0)
    return about.default_population + about.default_population_per_dim * plan.dim;
  return plan.islands *
         (about.default_population + static_cast<int>(about.default_population_per_log_dim * std::log(plan.dim)));
}

// The room is allocated at the start, and a GPU's launches span all of it, so it is bounded.
int doublings_of(const Plan& plan) {
  const auto wanted = plan.parameters.find("doublings");
  if (wanted == plan.parameters.end() || plan.parameters.at("restarts").text == "off") return 0;
  constexpr std::int64_t most_coordinates = 1 << 20;
  constexpr std::int64_t most_in_an_island = 4096;
  const std::int64_t growth = std::min(most_coordinates / (std::int64_t{plan.population} * plan.dim),
                                       most_in_an_island / share_of(plan.population, plan.islands, 0));
  int doublings = 0;
  while (doublings < wanted->second.number && 2 << doublings <= growth) ++doublings;
  return doublings;
}

void plan_islands(Plan& plan, const Options& options) {
  const Description& about = plan.algorithm.description;
  plan.islands = options.islands.count;
  check_range("islands", plan.islands, 1, max_islands);
  const int least = about.min_population * plan.islands;
  plan.population = options.population.value_or(std::max(least, default_population(plan)));
  check_range("population", plan.population, least, max_population,
              " (" + std::string(about.name) + " needs " + std::to_string(about.min_population) +
                  (plan.islands > 1 ? " in each of " + std::to_string(plan.islands) + " islands)" : ")"));
  plan.doublings = doublings_of(plan);
  plan.capacity =
      static_cast<int>(share_of(plan.population, plan.islands, 0) << plan.doublings) * about.slots_per_member;
  if (std::int64_t{plan.capacity} * draw_width(plan.dim) > max_island_coordinates) {
    throw InvalidInput("population " + std::to_string(plan.population) + " in " + std::to_string(plan.dim) +
                       " dimensions needs too much memory: the limit is 2^34 coordinates an island; lower either");
  }

  plan.own = options.ranks ? islands_of_rank(plan.islands, options.ranks->size(), options.ranks->rank())
                           : IslandRange{0, plan.islands};
  if (options.ranks) plan.local_rank = options.ranks->local_rank();
  plan.topology = options.islands.topology;
  plan.migration_interval =
      options.islands.migration_interval.value_or(about.default_interval + about.default_interval_per_dim * plan.dim);
  check_range("migration interval", plan.migration_interval, 0, max_iterations);
  if (plan.islands == 1) plan.migration_interval = 0;
  plan.crosses_migrants = plan.migration_interval > 0 && options.islands.migration == Migration::cross;
}

void plan_limits(Plan& plan, const Stop& stop) {
  if (stop.iterations) check_range("iterations", *stop.iterations, 0, max_iterations);
  if (stop.evaluations) check_range("evaluations", *stop.evaluations, 1, no_limit / 2);
  if (stop.time_limit) check_number("time limit", *stop.time_limit, *stop.time_limit > 0, " above 0");

  const bool ends_otherwise = stop.evaluations || stop.time_limit || stop.stall;
  plan.iteration_limit =
      static_cast<int>(stop.iterations.value_or(ends_otherwise ? max_iterations : default_iterations));
  plan.evaluations = stop.evaluations;
  std::int64_t length = stop.iterations || stop.evaluations ? plan.iteration_limit : default_iterations;
  if (stop.evaluations) {
    // Islands differ by one in size and in budget, so the longest schedule is not always the first island's.
    std::int64_t longest = 0;
    for (int k = 0; k < plan.islands; ++k) {
      const Island island = plan.first_record(k);
      const std::int64_t each = std::int64_t{island.size} * plan.algorithm.description.trials_per_member;
      longest = std::max(longest, (island.budget - island.size + each - 1) / each);
    }
    length = std::min(length, longest);
  }
  plan.schedule_length = static_cast<int>(std::max<std::int64_t>(length, 1));
}

// The largest value whose error, as Result computes it, is within the given one.
double target_for_error(double optimum, double error) {
  const double target = optimum + error;
  return target - optimum > error ? std::nextafter(target, -std::numeric_limits<double>::infinity()) : target;
}

void plan_value_rules(Plan& plan, const Problem& problem, const Stop& stop) {
  plan.rules = {std::numeric_limits<double>::quiet_NaN(), stop.stall.value_or(0)};
  if (stop.stall) check_range("stall", *stop.stall, 1, max_iterations);
  if (stop.target) {
    check_number("target", *stop.target, true, "");
    plan.rules.target = plan.sign * *stop.target;
  }
  if (stop.target_error) {
    check_number("target error", *stop.target_error, *stop.target_error >= 0, ", at least 0");
    if (!problem.optimum) {
      throw InvalidInput("a target error needs a known optimum, and none is known for this problem (" + problem.name +
                         "); give a target value instead");
    }
    const double target = target_for_error(plan.sign * *problem.optimum, *stop.target_error);
    if (!(plan.rules.target >= target)) {
      plan.rules.target = target;
      plan.target_reason = StopReason::target_error;
    }
  }
  plan.has_value_rules = stop.target || stop.target_error || stop.stall;
}

void plan_logs(Plan& plan, const Options& options) {
  const Record& record = options.record;
  for (const std::int64_t count : record.at_evaluations) check_range("a recorded evaluation count", count, 1, no_limit);
  if (!std::ranges::is_sorted(record.at_evaluations)) throw InvalidInput("the recorded evaluation counts must rise");
  for (const double target : record.targets) check_number("a recorded target", target, true, "");
  plan.has_callback = static_cast<bool>(options.callback);
  plan.logs_evaluations = !record.at_evaluations.empty() || !record.targets.empty();
  plan.logs_iterations = plan.logs_evaluations || options.history;

  constexpr std::int64_t log_entries = 1 << 16;
  constexpr std::int64_t table_coordinates = 1 << 18;
  std::int64_t longest = 1 << 20;
  if (plan.logs_iterations) longest = std::min<std::int64_t>(4096, log_entries / plan.islands);
  if (plan.logs_evaluations) longest = std::min(longest, log_entries / plan.islands / plan.most_evaluations());
  if (plan.rng != "philox") longest = std::min(longest, table_coordinates / plan.population / (plan.dim + 4));
  plan.longest_burst = static_cast<int>(std::max<std::int64_t>(longest, 1));
}

TermShape revisable_terms(const Problem& problem, const Plan& plan) {
  const Objective& objective = problem.objective;
  const CatalogueEntry* entry = objective.catalogue.get();
  if (plan.box.has_integers() || !problem.constraints.empty() || (entry != nullptr && !entry->constraint_code.empty()))
    return {};
  if (const Terms* terms = objective.terms.get()) {
    const bool suits = plan.precision == Precision::f64 && plan.dim - terms->neighbours > fold_width;
    return suits ? TermShape{1, terms->neighbours, 0} : TermShape{};
  }
  if (entry == nullptr || objective.point || objective.batch) return {};
  if (entry->kind == FunctionKind::formula) return {local_folds(*entry), 0, 0};
  return term_shape(entry->kind == FunctionKind::cec2008 ? static_cast<FunctionKind>(entry->integers[0]) : entry->kind);
}

}  // namespace

IslandRange islands_of_rank(int islands, int ranks, int rank) {
  return {islands / ranks * rank + std::min(rank, islands % ranks), static_cast<int>(share_of(islands, ranks, rank))};
}

Island Plan::first_record(int island) const {
  const auto size = static_cast<std::int32_t>(share_of(population, islands, island));
  constexpr double infinite = std::numeric_limits<double>::infinity();
  return {
      {infinite, infinite}, 0, evaluations ? share_of(*evaluations, islands, island) : no_limit / 2, size, size, -1, 1};
}

std::int64_t Plan::most_evaluations(std::int64_t members) const {
  return members * algorithm.description.trials_per_member + 1 + (crosses_migrants ? max_neighbours : 0);
}

Plan make_plan(const Problem& problem, const Options& options) {
  Plan plan(problem, options.precision);
  check_number("equality tolerance", problem.equality_tolerance, problem.equality_tolerance >= 0, ", at least 0");
  plan.algorithm = find_algorithm(options.algorithm);
  plan.parameters = parse_parameters(plan.algorithm, options.parameters);
  plan.seed = options.seed;
  plan.rng = options.rng;
  find_name("generator", plan.rng, generator_names());
  if (plan.rng != "philox" && !plan.algorithm.description.takes_other_generators) {
    throw InvalidInput("the generator " + plan.rng + " is not allowed for " + options.algorithm +
                       ": it takes only philox (woa and woamm take the others)");
  }
  plan_islands(plan, options);
  plan_limits(plan, options.stop);
  plan_value_rules(plan, problem, options.stop);
  plan.judged_on_host = plan.has_value_rules && options.ranks;
  plan_logs(plan, options);
  const auto schedule = plan.parameters.find("schedule");
  plan.has_schedule = plan.algorithm.description.has_schedule &&
                      (schedule == plan.parameters.end() || schedule->second.text != "frozen");
  plan.exceptions_as_failures = options.exceptions_as_failures;
  check_number("save interval", options.save_interval, options.save_interval >= 0, ", at least 0");
  plan.revisable_terms = revisable_terms(problem, plan);
  const CatalogueEntry* entry = problem.objective.catalogue.get();
  plan.only_vectors_revise = entry != nullptr && entry->kind == FunctionKind::formula && !problem.objective.terms;
  plan.tiles_revise = problem.objective.terms != nullptr || plan.dim >= shortest_revised_row;

  check_range("the number of guesses", static_cast<std::int64_t>(options.guesses.size()), 0, plan.population,
              " (the population)");
  for (const std::vector<double>& guess : options.guesses) {
    const std::vector<double> point = plan.box.admit_guess(guess);
    plan.guesses.insert(plan.guesses.end(), point.begin(), point.end());
  }
  return plan;
}

Plan shared_plan(Plan plan, std::span<const std::uint64_t> seeds) {
  plan.seed = seeds.front();
  plan.shared_seeds.assign(seeds.begin(), seeds.end());
  plan.own = {0, plan.islands * plan.runs()};
  if (plan.logs_iterations || plan.rng != "philox") {
    // Shorter bursts would cost launches, so the logs and the table grow with the runs, up to a point.
    constexpr int most_growth = 128;
    const int fitting = std::max(1, plan.longest_burst * most_growth / std::max(plan.runs(), most_growth));
    plan.longest_burst = std::min({fitting, plan.iteration_limit + 1, 1024});
  }
  return plan;
}

// What a CPU's threads can share of a coordinate's usual cost. A trial of ABC moves one coordinate, and may redo only
// its terms. L-SHADE's population is on average half its first. A sample of CMA-ES takes a normal draw and, with
// a full covariance, two products with a matrix.
static double shared_cost(const Plan& plan, double usual) {
  if (plan.algorithm.description.name == nullptr) return usual;  // a probe runs no algorithm
  const std::string_view algorithm = plan.algorithm.description.name;
  if (algorithm == "lshade") return usual / 2;
  if (algorithm == "cmaes") {
    const std::string& covariance = plan.parameters.at("covariance").text;
    const bool full = covariance == "full" || (covariance == "auto" && plan.dim <= largest_full_covariance);
    return usual + 4 + (full ? 0.25 * plan.dim : 0);
  }
  if (algorithm != "abc") return usual;
  constexpr double revision = 25;
  const bool revises =
      plan.tiles_revise && plan.revisable_terms.folds > 0 && plan.parameters.at("incremental").text == "on";
  return revises ? revision / plan.dim : usual / 3;
}

namespace {

// The sums and products of the formulas (formula_code.hpp) in `code`, each of which follows `header` other numbers.
int count_folds(const std::vector<std::int32_t>& code, std::size_t header) {
  int folds = 0;
  for (std::size_t at = header; at < code.size();) {
    const bool last = static_cast<Reduction>(code[at]) == Reduction::single;
    folds += last ? 0 : 1;
    at += 4 + code[at + 3] + (last ? header : 0);
  }
  return folds;
}

int folds_of(const CatalogueEntry& entry) {
  constexpr int most_of_a_test_function = 2;
  const int own = entry.kind == FunctionKind::formula   ? count_folds(entry.integers, 0)
                  : entry.kind == FunctionKind::network ? 1
                                                        : most_of_a_test_function;
  return own + count_folds(entry.constraint_code, 1);
}

}  // namespace

Workload workload_of(const Problem& problem, const Plan& plan, Device device) {
  Workload workload{plan.dim, plan.precision, plan.own.count, plan.capacity};
  workload.host_objective = problem.objective.point || !problem.constraints.empty();
  workload.packs_short_rows = plan.algorithm.description.packs_short_rows;
  workload.launches_each_operation = plan.algorithm.description.launches_each_operation;
  workload.doublings = plan.doublings;
  workload.local_rank = plan.local_rank;
  workload.cost = 1.5;
  workload.batch =
      plan.capacity / plan.algorithm.description.slots_per_member * plan.algorithm.description.batch_per_member;
  if (const auto& entry = problem.objective.catalogue) {
    workload.folds = folds_of(*entry);
    // Matrices, training rows and formulas are read about once an evaluation, or for a formula once a coordinate.
    const auto constants = static_cast<double>(entry->reals.size() + entry->constraint_code.size());
    workload.cost += 0.5 * constants / plan.dim + (entry->integers.empty() ? 0 : 4);
  }
  if (device == Device::cpu) workload.cost = shared_cost(plan, workload.cost);
  return workload;
}

}  // namespace shoal::detail
