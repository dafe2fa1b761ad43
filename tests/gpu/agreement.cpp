#include "agreement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include <shoal/detail/backends/histogram.hpp>
#include <shoal/detail/backends/primitives.hpp>
#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/detail/kernel/fitness.hpp>
#include <shoal/formula.hpp>

namespace shoal::testing {
namespace {

using detail::Fitness;

// Thrust has no other executor.
Place on_grid(const Place& place) { return in_form(place, place.backend == "thrust" ? "own" : "grid"); }

std::vector<Place> forms_of(const Place& place) {
  std::vector<Place> places;
  for (const std::string& form : info_of(place).forms) places.push_back(in_form(place, form));
  return places;
}

// Two inputs, two hidden nodes and two classes (functions/network.hpp).
Problem small_network(int examples) {
  auto entry = std::make_shared<detail::CatalogueEntry>();
  entry->kind = detail::FunctionKind::network;
  entry->integers = {2, 2, 2, examples};
  for (int k = 0; k < examples; ++k) {
    entry->integers.push_back(k % 2);
    entry->reals.insert(entry->reals.end(), {0.1 * k, 1.0 / (k + 1)});
  }
  Problem problem;
  problem.bounds = Bounds::cube(12, -2, 2);
  problem.objective.catalogue = entry;
  return problem;
}

}  // namespace

std::string check_equals_seq(const Problem& problem, Options options, const Place& place) {
  CAPTURE(name_of(place), problem.name, problem.bounds.dim(), options.algorithm, *options.population,
          options.islands.count, to_string(options.precision));
  std::vector<double> history;
  options.history = [&](const Progress& now) { history.push_back(now.best_value); };
  Run expected(problem, options);
  expected.finish();
  const std::vector<double> expected_history = std::exchange(history, {});

  options.place = place;
  Run actual(problem, options);
  const Result result = actual.finish();
  CAPTURE(result.kernels);
  CHECK(result.stop_reason == expected.result().stop_reason);
  CHECK(history == expected_history);
  const State state = actual.state();
  std::string differing_arrays;
  for (const auto& [name, bytes] : expected.state().arrays) {
    if (state.arrays.at(name) != bytes) differing_arrays += name + " ";
  }
  CHECK(differing_arrays == "");  // NOLINT(readability-container-size-empty): so that a failure names them
  return result.kernels;
}

void check_every_form(const Place& place) {
  for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
    for (const Place& each : forms_of(place)) {
      for (const int dim : {3, 9, 33}) {
        Options options = short_run(algorithm.name, 19, 3);
        const std::string kernels = check_equals_seq(shifted("rastrigin", dim), options, each);
        if (each.form == "grid" || each.form == "resident")
          CHECK_THAT(kernels, contains(algorithm.name == "cmaes" ? "grid" : each.form));
        if (each.form == "threads") CHECK_THAT(kernels, contains("a thread an individual"));
        if (each.form == "grid" && dim > 4) CHECK_THAT(kernels, contains(dim == 9 ? "4 threads" : "32 threads"));

        options.precision = Precision::f32;
        options.islands = {.count = 4, .topology = Topology::ring2, .migration_interval = 2};
        check_equals_seq(shifted("rosenbrock", dim), options, each);
      }
    }
  }
}

// Each rule in each precision and with each kind of kernel: resident or not, and for a test function or a formula.
void check_every_rule(const Place& place) {
  Problem formula = formula_problem("sum((x[i] - sum(x[i]) / n)^2) + prod(cos(x[i]))", Bounds::cube(6, -1, 2));
  add_constraint(formula, "sum(x[i]) >= 1");
  for (const AlgorithmInfo& algorithm : algorithms()) {
    for (const Precision precision : {Precision::f64, Precision::f32}) {
      for (const Place& each : forms_of(place)) {
        Options options = short_run(algorithm.name, 10, 3);
        options.precision = precision;
        options.islands = {.count = 2, .migration_interval = 2};
        options.stop.stall = 5;
        check_equals_seq(formula, options, each);
        options.islands.migration = Migration::cross;
        if (algorithm.name == "abc") options.parameters = {{"limit", "1"}};
        if (algorithm.name == "cmaes") options.parameters = {{"covariance", "diagonal"}};
        check_equals_seq(shifted("griewank", 6), options, each);
        if (algorithm.name != "abc") continue;
        options.parameters["incremental"] = "off";
        check_equals_seq(shifted("griewank", 6), options, each);
      }
    }
  }
}

// Thrust replays graphs of one and of several iterations, with other arguments each time.
void check_long_runs(const Place& place) {
  for (const AlgorithmInfo& algorithm : algorithms()) {
    Options options = short_run(algorithm.name, 8, 45);
    check_equals_seq(shifted("sphere", 5), options, place);
  }
  // Two restarts, after which the sums have several chunks.
  check_equals_seq(builtin_problem("step", {.dim = 5, .bounds = Bounds::cube(5, -0.4, 0.4)}),
                   short_run("cmaes", 10, 45), place);
  // It seeks the longest chain of onlookers among more sources than one block reduces.
  Options hive = short_run("abc", 6000, 1);
  hive.parameters["incremental"] = "off";
  check_equals_seq(shifted("sphere", 1), hive, place);
}

void check_awkward_sizes(const Place& place) {
  for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
    const int least = algorithm.min_population;
    for (const auto& [dim, population] :
         {std::pair{1, least}, {2, 1025}, {5, 300}, {32, 33}, {129, least}, {1000, 5}}) {
      Options options = short_run(algorithm.name, population, 3);
      options.precision = dim % 2 == 0 ? Precision::f64 : Precision::f32;
      check_equals_seq(shifted("ackley", dim), options, place);
    }
  }
}

void check_run_features(const Place& place) {
  for (const AlgorithmInfo& algorithm : algorithms()) {
    for (const Place& each : {place, on_grid(place)}) {
      for (const int dim : {4, 34}) {
        Options budget = short_run(algorithm.name, 13, 50);
        budget.islands = {.count = 2, .migration_interval = 2};
        if (dim == 4) budget.islands.migration = Migration::cross;
        budget.stop.evaluations = 101;
        budget.record = {.at_evaluations = {1, 20, 77}, .targets = {1e9}};
        budget.guesses = {std::vector(dim, 0.25)};
        check_equals_seq(builtin_problem("quartic", {.dim = dim}), budget, each);

        Problem whole_numbers = shifted("sphere", dim);
        whole_numbers.integers = {0, dim - 1};
        add_constraint(whole_numbers, "x[0] + x[1] >= 1");
        Options stalling = short_run(algorithm.name, 9, 12);
        stalling.stop.stall = 1;
        stalling.islands.count = dim > 32 ? 2 : 1;
        check_equals_seq(whole_numbers, stalling, each);
      }
    }
  }
}

void check_ask_and_tell(const Place& place) {
  const auto drive = [](const Options& options, int dim) {
    Problem problem;
    problem.bounds = Bounds::cube(dim, -1, 2);
    Run run(problem, options);
    std::vector<double> asked;
    for (Points points = run.ask(); !points.empty(); points = run.ask()) {
      asked.insert(asked.end(), points.coordinates.begin(), points.coordinates.end());
      std::vector<double> values(points.size());
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k] = std::accumulate(points[k].begin(), points[k].end(), 0.0);
      run.tell(values);
    }
    return asked;
  };
  for (const AlgorithmInfo& algorithm : algorithms()) {
    for (const int dim : {3, 33}) {
      CAPTURE(name_of(place), algorithm.name, dim);
      Options options = short_run(algorithm.name, 6, 3);
      options.precision = dim == 3 ? Precision::f64 : Precision::f32;
      if (dim == 3) {
        options.population = 10;
        options.islands = {.count = 2, .migration_interval = 2, .migration = Migration::cross};
      }
      const std::vector<double> expected = drive(options, dim);
      options.place = place;
      CHECK((drive(options, dim) == expected));
    }
  }
}

void check_native_whales(const Place& place) {
  for (const char* algorithm : {"woa", "woamm"}) {
    for (const auto& [dim, whales] : {std::pair{1, 3}, {2, 32}, {30, 32}, {32, 17}}) {
      Options options = short_run(algorithm, whales, 6);
      CHECK_THAT(check_equals_seq(shifted("rastrigin", dim), options, place), contains("native"));
      // A plateau makes ties.
      CHECK_THAT(check_equals_seq(builtin_problem("step", {.dim = dim, .bounds = Bounds::cube(dim, -0.7, 0.7)}),
                                  options, place),
                 contains("native"));

      options.population = 3 * whales - (whales > 3 ? 1 : 0);
      options.islands = {.count = 3, .migration_interval = 4};
      options.precision = Precision::f32;
      options.parameters["greedy"] = "on";
      options.rng = "mt19937";
      CHECK_THAT(check_equals_seq(shifted("griewank", dim), options, place), contains("native"));
    }
    CHECK_THAT(check_equals_seq(shifted("sphere", 4), short_run(algorithm, 33), place), !contains("native"));
    Options too_wide = short_run(algorithm, 5);
    too_wide.rng = "mt19937";
    CHECK_THAT(check_equals_seq(shifted("sphere", 33), too_wide, place), !contains("native"));
  }
}

void check_papers_forms(const Place& place) {
  for (const auto& [dim, population] : {std::pair{2, 600}, {70, 10}}) {
    Options options = short_run("pso", population);
    options.islands = {.count = 2, .migration_interval = 2};
    options.stop.evaluations = 4 * population + 3;
    CHECK_THAT(check_equals_seq(shifted("rastrigin", dim), options, in_form(place, "three_kernels")),
               contains("three kernels"));
    options.algorithm = "apo";
    CHECK_THAT(check_equals_seq(shifted("rastrigin", dim), options, in_form(place, "threads")),
               contains("grid") && contains("a thread an individual"));
  }
}

void check_every_problem(const Place& place) {
  const auto check = [&](const Problem& problem) {
    for (const Precision precision : {Precision::f64, Precision::f32}) {
      Options options = short_run("pso", 3, 1);
      options.precision = precision;
      for (const Place& each : {place, on_grid(place), in_form(place, "threads")})
        check_equals_seq(problem, options, each);
    }
  };
  for (const ProblemInfo& problem : problems()) {
    check(builtin_problem(problem.name));
    if (problem.can_shift) check(shifted(problem.name, 33));
  }
  check(formula_problem("sum(sin(x[i]) * x[i+1]) + prod(cos(x[i]))", Bounds::cube(70, -1, 1)));
  check(small_network(9));
  check(small_network(70));
}

void check_primitives(const Place& place, int count, int islands) {
  CAPTURE(count, islands);
  std::mt19937 random(count);
  std::vector<Fitness> fitness(count);
  std::vector<std::int64_t> values(count);
  for (int k = 0; k < count; ++k) {
    // Few enough values to tie, and some points infeasible or not finite.
    const double value = random() % 50 == 0 ? std::nan("") : static_cast<double>(random() % (count / 3 + 1)) - 9;
    fitness[k] = detail::fitness_of(value, random() % 8 == 0 ? random() % 3 : 0);
    values[k] = static_cast<std::int64_t>(random()) * 1000 - 77;
  }

  std::vector<int> winners;
  std::vector<int> order(count);
  std::vector<std::int64_t> sums(count);
  for (int island = 0, first = 0; island < islands; ++island) {
    const int end = first + count / islands + (island < count % islands ? 1 : 0);
    std::iota(order.begin() + first, order.begin() + end, 0);
    std::stable_sort(order.begin() + first, order.begin() + end,
                     [&](int a, int b) { return detail::better(fitness[first + a], fitness[first + b]); });
    winners.push_back(order[first]);
    std::partial_sum(values.begin() + first, values.begin() + end, sums.begin() + first);
    first = end;
  }

  detail::Primitives primitives(shifted("sphere", 1), place, Precision::f64, count, islands);
  primitives.set_fitness(fitness);
  primitives.set_values(values);
  primitives.argmin();
  primitives.rank();
  primitives.scan();
  CHECK(primitives.winners() == winners);
  CHECK((primitives.order() == order));
  CHECK((primitives.sums() == sums));
}

void check_primitives(const Place& place) {
  for (const int count : {1, 2, 31, 32, 33, 255, 257, 1023, 1024, 1025, 2048, 2049, 4097, 9000}) {
    check_primitives(place, count, 1);
  }
  check_primitives(place, 200, 7);
  check_primitives(place, 3 * 1024 + 1, 3);
  check_primitives(place, 2 * 4096 + 1, 2);

  for (const Precision precision : {Precision::f64, Precision::f32}) {
    const auto drawn_values = [&](const std::string& name, const Place& where) {
      detail::Primitives primitives(builtin_problem(name), where, precision, 40);
      primitives.draw();
      primitives.evaluate();
      std::vector<double> values;
      for (const Fitness& fitness : primitives.fitness()) values.push_back(fitness.value);
      return values;
    };
    for (const char* name : {"sphere", "spring"}) CHECK(drawn_values(name, place) == drawn_values(name, {}));
  }
  const std::vector<std::uint16_t> levels{3, 1, 3, 0, 3};
  CHECK(detail::histogram(levels, 4, place) == std::vector<std::int64_t>{1, 1, 0, 3});
}

}  // namespace shoal::testing
