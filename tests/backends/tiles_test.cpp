// What only a CPU does: its own forms of algorithms and of ranking, and sharing work among threads.
#include <sched.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <random>
#include <thread>

#include <shoal/detail/backends/primitives.hpp>
#include <shoal/detail/kernel/fitness.hpp>
#include <shoal/detail/thread_placement.hpp>
#include <shoal/formula.hpp>

#include "runs.hpp"

namespace shoal::testing {
namespace {

using detail::Fitness;

template <class T>
T one_of(std::mt19937& random, std::initializer_list<T> choices) {
  return choices.begin()[random() % choices.size()];
}

// Each phase is then split.
Result asked_and_told(const Problem& problem, const Options& options) {
  Run run(problem, options);
  while (const std::size_t count = run.ask_count()) run.tell_violations(std::vector<double>(count));
  return run.result();
}

// The scalar path runs each algorithm's plain rules.
void check_against_scalar(const Problem& problem, Options options, int threads) {
  options.place = {.isa = "scalar"};
  Run reference(problem, options);
  const Result expected = reference.finish();
  for (Place place : places_on(Device::cpu)) {
    if (place.isa == "scalar") continue;
    if (place.threads > 0) place.threads = threads;
    INFO(name_of(place));
    options.place = place;
    Run run(problem, options);
    check_same(run.finish(), expected);
    check_same(run.state(), reference.state());
    check_same(asked_and_told(problem, options), expected);
  }
}

Problem drawn_problem(std::mt19937& random, int dim) {
  const int kind = one_of(random, {0, 1, 2, 3, 4});
  if (kind < 3)
    return builtin_problem(one_of(random, {"rastrigin", "step", "schwefel_2_22"}), {.dim = dim, .shift = 2});
  // Not a number in part of the box, and with a constraint that another part breaks.
  Problem problem = formula_problem("sum(sqrt(x[i]+0.9))", Bounds::cube(dim, -1, 1));
  problem.bounds.upper.back() = one_of(random, {1.0, 0.75});
  if (kind == 4) add_constraint(problem, "x[0]>=0.5");
  return problem;
}

}  // namespace

TEST_CASE("a CPU's own forms keep the plain form's state") {
  const unsigned seed = GENERATE(range(0U, 100U));
  std::mt19937 random(seed);
  const int dim = one_of(random, {1, 2, 2, 3, 4, 5, 9, 37, 200});
  const int each = dim > 9 ? one_of(random, {5, 67}) : one_of(random, {4, 7, 64, 65, 131, 256, 257, 513});
  const int islands = one_of(random, {1, 1, 2});
  Options options{.algorithm = std::array{"pso", "abc", "lshade", "apo", "protopso"}[seed % 5],
                  .population = each * islands,
                  .seed = seed,
                  .precision = one_of(random, {Precision::f64, Precision::f32}),
                  .stop = {.evaluations = each * islands * 9 + static_cast<int>(random() % 100)},
                  .islands = {islands, Topology::ring, 2},
                  .record = {.at_evaluations = {3, 20, 35}}};
  if (options.algorithm == "pso") options.parameters["vmax"] = one_of(random, {"0", "0.05"});
  if (options.algorithm == "abc") options.parameters["limit"] = "3";
  if (options.algorithm == "lshade") options.parameters["archive"] = one_of(random, {"0", "0.2", "2.6"});
  if (options.algorithm == "apo") {
    options.parameters = {{"np", each > 7 ? one_of(random, {"1", "3"}) : "1"},
                          {"pf_max", one_of(random, {"0.1", "1"})}};
  }
  if (options.algorithm == "protopso") options.parameters["max_age"] = one_of(random, {"1", "3", "10"});
  CAPTURE(seed, options.algorithm, dim, each, islands);
  check_against_scalar(drawn_problem(random, dim), options, 3);
}

// Long enough for protoPSO's island to fill, and for L-SHADE's archive to overflow.
TEST_CASE("so they do for every length of a short row") {
  const int dim = GENERATE(range(1, 35));
  for (const char* algorithm : {"apo", "protopso", "lshade"}) {
    CAPTURE(dim, algorithm);
    check_against_scalar(builtin_problem("sphere", {.dim = dim, .shift = 1}),
                         {.algorithm = algorithm,
                          .population = 20 + dim,
                          .precision = dim % 3 == 0 ? Precision::f32 : Precision::f64,
                          .stop = {.iterations = 16}},
                         2);
  }
}

TEST_CASE("so does APO's where its rows outgrow the caches, and are fetched ahead") {
  check_against_scalar(builtin_problem("sphere", {.dim = 1203}),
                       {.algorithm = "apo", .population = 450, .stop = {.iterations = 1}}, 2);
}

TEST_CASE("so does PSO's where the budget ends among particles that move together") {
  const int dim = GENERATE(2, 5);
  check_against_scalar(builtin_problem("sphere", {.dim = dim}),
                       {.algorithm = "pso", .population = 1100, .stop = {.evaluations = 2 * 1100 + 707}}, 2);
}

TEST_CASE("threads that help each other through a long job change nothing") {
  for (const AlgorithmInfo& algorithm : algorithms()) {
    INFO(algorithm.name);
    check_against_scalar(builtin_problem("sphere", {.dim = 130}),
                         {.algorithm = algorithm.name, .population = 333, .stop = {.iterations = 2}}, 3);
  }
}

// Three threads begin their shares at odd particles, and so in the middle of a vector and of a block of draws.
TEST_CASE("particles move alike whether their rows share a vector, fill one or outgrow the draws made at once") {
  const int dim = GENERATE(1, 2, 3, 4, 7, 8, 11, 16, 30, 100, 1203);
  const Precision precision = GENERATE(Precision::f64, Precision::f32);
  Problem problem = builtin_problem("sphere", {.dim = dim, .shift = 1});
  const Options options{
      .algorithm = "pso", .population = dim > 100 ? 11 : 211, .precision = precision, .stop = {.iterations = 3}};
  CAPTURE(dim, precision);
  check_against_scalar(problem, options, 3);
  problem.bounds.lower.back() = -3;
  problem.integers = {0};
  check_against_scalar(problem, options, 3);
}

TEST_CASE("so they do under a pull too small to scale") {
  for (const auto& [precision, pull] : {std::pair{Precision::f64, "1e-305"}, {Precision::f32, "1e-36"}}) {
    check_against_scalar(builtin_problem("sphere", {.dim = 8}),
                         {.algorithm = "pso",
                          .parameters = {{"w", "0"}, {"c2", pull}},
                          .population = 20,
                          .precision = precision,
                          .stop = {.iterations = 1}},
                         2);
  }
}

TEST_CASE("threads agree that a subphase has closed the island") {
  const Problem problem = builtin_problem("sphere", {.dim = 2});
  Options options{.algorithm = "abc", .population = 4, .stop = {.evaluations = 12}};
  const Result expected = minimize(problem, options);
  for (const Place& place : places_on(Device::cpu)) {
    options.place = place;
    for (int turn = 0; turn < 100; ++turn) REQUIRE(asked_and_told(problem, options).best_value == expected.best_value);
  }
}

TEST_CASE("a small hive that revises long rows stays on one thread") {
  for (Place place : places_on(Device::cpu)) {
    place.threads = 0;
    INFO(name_of(place));
    const Options options{.algorithm = "abc", .population = 32, .stop = {.iterations = 1}, .place = place};
    CHECK(minimize(builtin_problem("rastrigin", {.dim = 1024}), options).threads == 1);
  }
}

TEST_CASE("ranking parts keys that differ only in their last bits") {
  const int count = GENERATE(1, 5, 16, 17, 64, 97, 300, 511, 512, 513, 1025, 2999);
  const int infeasible_in_ten = GENERATE(0, 3, 10);
  std::mt19937 random(count);
  std::vector<Fitness> keys(count);
  for (Fitness& key : keys) {
    const double number =
        one_of(random, {1e-300, 400.0, 400.0, 1e300}) * (1 + 0x1p-52 * static_cast<double>(random() % 9));
    const bool feasible = static_cast<int>(random() % 10) >= infeasible_in_ten;
    key = feasible ? Fitness{0, one_of(random, {number, number, -number, 0.0, -0.0})}
                   : Fitness{number, static_cast<double>(random() % 3)};
  }
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](int a, int b) { return detail::better(keys[a], keys[b]); });

  for (const std::string& isa : instruction_sets()) {
    CAPTURE(count, infeasible_in_ten, isa);
    detail::Primitives primitives(builtin_problem("sphere", {.dim = 1}), {.isa = isa}, Precision::f64, count);
    primitives.set_fitness(keys);
    primitives.rank();
    primitives.argmin();
    CHECK(primitives.order() == order);
    CHECK(primitives.winners()[0] == order[0]);
  }
}

#ifdef __linux__
TEST_CASE("a thread that finds its core taken is as free afterwards as before") {
  cpu_set_t before;
  cpu_set_t after;
  std::thread([&] {
    sched_getaffinity(0, sizeof before, &before);
    detail::ThreadPlacement thread_placement;  // takes this very core
    thread_placement.place(1, 2);
    sched_getaffinity(0, sizeof after, &after);
  }).join();
  CHECK(CPU_EQUAL(&before, &after));
}
#endif

}  // namespace shoal::testing
