// Every back end against the standard library (primitives) and against seq (runs). `shoal verify` covers more sizes.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include <shoal/detail/backends/histogram.hpp>
#include <shoal/detail/backends/primitives.hpp>
#include <shoal/detail/kernel/swarm.hpp>

#include "runs.hpp"

namespace shoal::testing {
namespace {

using detail::Fitness;

// Few distinct values, so that ties are everywhere.
std::vector<Fitness> awkward_fitness(int count, bool all_feasible) {
  std::mt19937 random(count);
  std::vector<Fitness> keys(count);
  for (Fitness& key : keys) {
    const double value = (random() % 2 == 0 ? -1.0 : 1.0) * static_cast<double>(random() % 20);
    const unsigned kind = all_feasible ? 9 : random() % 10;
    key = detail::fitness_of(kind == 0 ? NAN : (kind == 1 ? -INFINITY : value), kind == 2 || kind == 3 ? kind : 0);
  }
  return keys;
}

void check_primitives(const Place& place) {
  INFO(name_of(place));
  const Problem problem = builtin_problem("sphere", {.dim = 1});
  for (const auto& [count, islands] : {std::pair{1, 1}, {33, 1}, {1025, 1}, {2311, 2}, {100, 7}, {1025, 2}}) {
    for (const bool all_feasible : {false, true}) {
      CAPTURE(count, islands, all_feasible);
      detail::Primitives primitives(problem, place, Precision::f64, count, islands);
      const std::vector<Fitness> keys = awkward_fitness(count, all_feasible);
      std::vector<std::int64_t> values(count);
      std::iota(values.begin(), values.end(), std::int64_t{1} << 33);
      primitives.set_fitness(keys);
      primitives.set_values(values);
      primitives.argmin();
      primitives.rank();
      primitives.scan();

      std::vector<int> order(count);
      std::vector<int> winners;
      for (int island = 0, first = 0; island < islands; ++island) {
        const int last = first + count / islands + (island < count % islands ? 1 : 0);
        std::iota(order.begin() + first, order.begin() + last, 0);
        std::stable_sort(order.begin() + first, order.begin() + last,
                         [&](int a, int b) { return detail::better(keys[first + a], keys[first + b]); });
        winners.push_back(order[first]);
        std::partial_sum(values.begin() + first, values.begin() + last, values.begin() + first);
        first = last;
      }
      CHECK(primitives.winners() == winners);
      CHECK(primitives.order() == order);
      CHECK(primitives.sums() == values);
    }
  }

  std::vector<std::uint16_t> levels(70'011);
  std::vector<std::int64_t> counts(256);
  for (std::size_t k = 0; k < levels.size(); ++k) ++counts[levels[k] = k * k % 251];
  CHECK(detail::histogram(levels, 256, place) == counts);
}

// The documented map from Philox's words to coordinates.
void check_draws(const Place& place) {
  INFO(name_of(place));
  constexpr std::uint64_t seed = 0x0123456789ABCDEF;
  for (const int dim : {1, 2, 3, 31, 33, 130, 401}) {
    for (const Precision precision : {Precision::f64, Precision::f32}) {
      CAPTURE(dim, to_string(precision));
      detail::Primitives primitives(builtin_problem("sphere", {.dim = dim, .bounds = Bounds::cube(1, 0, 1)}), place,
                                    precision, 38, 2, seed);
      primitives.draw();
      std::vector<double> expected;
      for (std::uint32_t point = 0; point < 38; ++point) {
        for (int j = 0; j < dim; ++j) {
          const std::uint32_t at = point % 19 * (dim <= 2 ? dim : (dim + 3) / 4 * 4) + j;
          const std::uint32_t word =
              detail::philox({{at / 4, 0, 0, point / 19}}, {0x89ABCDEF, 0x01234567}).word[at % 4];
          expected.push_back(precision == Precision::f64 ? std::ldexp(word, -32) : std::ldexp(word >> 8, -24));
        }
      }
      CHECK((primitives.points() == expected));
    }
  }
}

// Long rows take another path on a CPU, with its own handling of the last terms.
void check_long_rows(const std::vector<Place>& places) {
  for (const ProblemInfo& info : problems()) {
    if (info.default_dim < 30) continue;
    for (const auto& [dim, precision] : {std::pair{37, Precision::f64},
                                         {41, Precision::f32},
                                         {49, Precision::f32},
                                         {97, Precision::f64},
                                         {225, Precision::f32},
                                         {254, Precision::f32}}) {
      const Problem problem =
          builtin_problem(info.name, {.dim = dim, .shift = info.can_shift ? std::optional(1) : std::nullopt});
      const int rows = dim == 97 || dim == 49 ? 19 : 3;  // more than a vector's worth, or fewer
      const auto values_on = [&, precision = precision](const Place& place) {
        detail::Primitives primitives(problem, place, precision, rows);
        primitives.draw();
        primitives.evaluate();
        std::vector<double> values;
        for (const Fitness& found : primitives.fitness()) values.push_back(found.value);
        return bits_of(values);
      };
      const auto expected = values_on({.isa = "scalar"});
      for (const Place& place : places) {
        INFO(info.name << ", D = " << dim << ", " << name_of(place));
        CHECK(values_on(place) == expected);
      }
    }
  }
}

struct Case {
  Problem problem;
  Options options;
};

std::vector<Case> cases_for(const AlgorithmInfo& algorithm) {
  std::vector<Case> cases(4);
  cases[0] = {builtin_problem("rastrigin", {.dim = 37, .shift = 3}), {.population = 21, .stop = {.evaluations = 190}}};
  cases[1] = {
      builtin_problem("quartic", {.dim = 2}),
      {.population = 19, .precision = Precision::f32, .stop = {.iterations = 12}, .islands = {4, Topology::grid, 2}}};
  cases[2] = {builtin_problem("spring"),
              {.population = 14, .stop = {.iterations = 20, .stall = 3}, .islands = {3, Topology::ring2, 3}}};
  cases[2].problem.integers = {2};
  cases[3] = {builtin_problem("griewank", {.dim = 5}), {.population = 9, .stop = {.iterations = 9, .target = 0.6}}};
  cases[3].options.guesses = {{10, 20, 30, 40, 50}};
  for (Case& one : cases) {
    one.options.algorithm = algorithm.name;
    one.options.record = {{1, 10, 50, 100}, {300, 30, 3}};
    if (algorithm.name == "abc") one.options.parameters["limit"] = "2";
  }
  cases[2].options.islands.migration = Migration::cross;
  if (algorithm.name == "cmaes") {
    cases[1].options.parameters["covariance"] = "diagonal";
    // Islands of unequal size, which restart and grow until their sums have several chunks.
    cases.push_back({builtin_problem("step", {.dim = 3, .bounds = Bounds::cube(3, -0.6, 0.6)}),
                     {.algorithm = "cmaes", .population = 35, .stop = {.evaluations = 2000}, .islands = {2, {}, 7}}});
  }
  if (algorithm.name == "apo") cases[0].options.parameters = {{"np", "3"}, {"pf_max", "0.6"}};
  if (algorithm.name.starts_with("woa")) cases[1].options.rng = "mt19937";
  return cases;
}

// Each run starts in `place`, and a second goes on there from a state that seq saved.
void check_runs(const std::vector<Place>& places) {
  for (const AlgorithmInfo& algorithm : algorithms()) {
    for (Case& one : cases_for(algorithm)) {
      Run reference(one.problem, one.options);
      reference.step(2);
      const State early = reference.state();
      const Result expected = reference.finish();
      for (const Place& place : places) {
        INFO(algorithm.name << ", " << one.problem.name << ", " << name_of(place));
        one.options.place = place;
        Run run(one.problem, one.options);
        check_same(run.finish(), expected);
        check_same(run.state(), reference.state());
        check_same(Run(one.problem, one.options, early).finish(), expected);
      }
    }
  }
}

}  // namespace

TEST_CASE("primitives agree with the standard library") {
  for (const Place& place : places_without_gpu()) check_primitives(place);
}

TEST_CASE("draws follow the documented map") {
  for (const Place& place : places_without_gpu()) check_draws(place);
}

TEST_CASE("long rows have the same values everywhere") { check_long_rows(places_without_gpu()); }

TEST_CASE("runs and their states equal seq's to the bit") { check_runs(places_without_gpu()); }

TEST_CASE("a GPU agrees too", "[gpu]") {
  const std::vector<Place> places = gpu_places_or_skip();
  for (const Place& place : places) {
    check_primitives(place);
    check_draws(place);
  }
  check_long_rows(places);
  check_runs(places);
}

}  // namespace shoal::testing
