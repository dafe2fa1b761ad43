// The same workloads on pagmo: its own functions and algorithms, on the same box, population and iterations. As on our
// side, the clock includes making and evaluating the initial population.
#include <cmath>
#include <stdexcept>

#include <pagmo/algorithms/bee_colony.hpp>
#include <pagmo/algorithms/pso.hpp>
#include <pagmo/algorithms/pso_gen.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
#include <pagmo/problems/rastrigin.hpp>
#include <pagmo/problems/rosenbrock.hpp>

#include <shoal/run.hpp>

#include "harness.hpp"
#include "workloads.hpp"

namespace shoal::bench {
namespace {

constexpr unsigned seed = 1;

pagmo::problem pagmo_problem(const Workload& workload) {
  const auto dim = static_cast<unsigned>(workload.dim);
  if (workload.function == "rastrigin") return pagmo::problem(pagmo::rastrigin(dim));
  if (workload.function == "rosenbrock") return pagmo::problem(pagmo::rosenbrock(dim));
  throw std::logic_error("no pagmo problem is paired with " + workload.function);
}

// Our defaults: an inertia weight, two draws for each coordinate, and the whole swarm's best as the guide.
template <class Pso>
Pso swarm(unsigned generations) {
  constexpr double widest_speed_limit = 1;
  constexpr unsigned inertia_variant = 1;
  constexpr unsigned global_best = 1;
  constexpr unsigned unused_neighbours = 4;
  return Pso(generations, 0.729, 1.49445, 1.49445, widest_speed_limit, inertia_variant, global_best, unused_neighbours,
             false, seed);
}

template <class Algorithm>
void time_pagmo(benchmark::State& state, const Workload& workload, const Algorithm& fresh, int trials_per_member) {
  const pagmo::problem problem = pagmo_problem(workload);
  pagmo::population last;
  for ([[maybe_unused]] auto pass : state) {
    last = Algorithm(fresh).evolve(pagmo::population(problem, workload.population, seed));
  }

  const Problem ours = workload.problem();
  const double best = last.champion_f()[0];
  const std::vector<double> position = last.champion_x();
  const auto evaluations = static_cast<double>(last.get_problem().get_fevals());
  require(problem.get_lb() == ours.bounds.lower && problem.get_ub() == ours.bounds.upper, "the same box on both sides");
  require(std::abs(evaluate(ours, {position, workload.dim})[0].value - best) <= 1e-9 * (1 + std::abs(best)),
          "the same function on both sides");
  require(evaluations >= workload.population * (1.0 + trials_per_member * workload.iterations),
          "the whole budget to be spent");
  state.counters[evaluation_rate] = per_second(evaluations);
  state.counters["best_value"] = best;
}

template <class Algorithm>
void add(const Workload& workload, const std::string& name, const Algorithm& fresh, int trials_per_member = 1) {
  add_benchmark(workload.name() + "/" + name,
                [=](benchmark::State& state) { time_pagmo(state, workload, fresh, trials_per_member); });
}

}  // namespace

// Where pagmo has two forms both are timed, and the summary compares with the faster.
void add_pagmo_benchmarks(const Workload& workload) {
  const auto generations = static_cast<unsigned>(workload.iterations);
  if (workload.algorithm == "pso") {
    add(workload, "pagmo", swarm<pagmo::pso>(generations));
    add(workload, "pagmo:generational", swarm<pagmo::pso_gen>(generations));
  } else if (workload.algorithm == "abc") {
    constexpr unsigned our_limit = 2000;
    add(workload, "pagmo", pagmo::bee_colony(generations, our_limit, seed), 2);
  } else {
    throw std::logic_error("no pagmo algorithm is paired with " + workload.algorithm);
  }
}

}  // namespace shoal::bench
