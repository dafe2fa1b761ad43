// The same workloads on pagmo: its own functions and algorithms, on the same box, population and iterations. As on our
// side, the clock includes making and evaluating the initial population.
#include <cmath>
#include <stdexcept>

#include <pagmo/algorithms/bee_colony.hpp>
#include <pagmo/algorithms/cmaes.hpp>
#include <pagmo/algorithms/pso.hpp>
#include <pagmo/algorithms/pso_gen.hpp>
#include <pagmo/algorithms/sade.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
#include <pagmo/problems/cec2014.hpp>
#include <pagmo/problems/rastrigin.hpp>
#include <pagmo/problems/rosenbrock.hpp>

#include "harness.hpp"
#include "workloads.hpp"

namespace shoal::bench {
namespace {

constexpr unsigned pagmo_seed = 1;

// pagmo has no such function of its own.
struct PagmoEuclidean {
  pagmo::vector_double fitness(const pagmo::vector_double& x) const { return {std::sqrt(x[0] * x[0] + x[1] * x[1])}; }
  std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const { return {{-100, -100}, {100, 100}}; }
};

pagmo::problem pagmo_problem(const Workload& workload) {
  const auto dim = static_cast<unsigned>(workload.dim);
  if (workload.function == "rastrigin") return pagmo::problem(pagmo::rastrigin(dim));
  if (workload.function == "rosenbrock") return pagmo::problem(pagmo::rosenbrock(dim));
  if (workload.function == "euclidean") return pagmo::problem(PagmoEuclidean{});
  // The shifted and rotated Rosenbrock and Rastrigin of CEC 2014: the same arithmetic as ours, on other data.
  if (workload.function == "cec2022_f2") return pagmo::problem(pagmo::cec2014(4, dim));
  if (workload.function == "cec2022_f4") return pagmo::problem(pagmo::cec2014(9, dim));
  throw std::logic_error("no pagmo problem is paired with " + workload.function);
}

// pagmo grows a population one place at a time, at a cost quadratic in its size. Reserving room spares it that.
pagmo::population pagmo_population(const pagmo::problem& problem, int size) {
  pagmo::population members(problem, 0, pagmo_seed);
  const auto reserve = [&]<class T>(const std::vector<T>& column) {
    const_cast<std::vector<T>&>(column).reserve(size);
  };
  reserve(members.get_ID());
  reserve(members.get_x());
  reserve(members.get_f());
  for (int k = 0; k < size; ++k) members.push_back(members.random_decision_vector());
  return members;
}

// Our defaults: an inertia weight, two draws for each coordinate, and the whole swarm's best as the guide.
template <class Pso>
Pso pagmo_swarm(unsigned generations) {
  constexpr double widest_speed_limit = 1;
  constexpr unsigned inertia_variant = 1;
  constexpr unsigned global_best = 1;
  constexpr unsigned unused_neighbours = 4;
  return Pso(generations, 0.729, 1.49445, 1.49445, widest_speed_limit, inertia_variant, global_best, unused_neighbours,
             false, pagmo_seed);
}

template <class Algorithm>
void time_pagmo(benchmark::State& state, const Workload& workload, const Algorithm& fresh, int trials_per_member) {
  const pagmo::problem problem = pagmo_problem(workload);
  pagmo::population last;
  for ([[maybe_unused]] auto pass : state) {
    last = Algorithm(fresh).evolve(pagmo_population(problem, workload.population));
  }

  const Problem ours = workload.problem();
  const double best = last.champion_f()[0];
  const std::vector<double> position = last.champion_x();
  const auto evaluations = static_cast<double>(last.get_problem().get_fevals());
  require(problem.get_lb() == ours.bounds.lower && problem.get_ub() == ours.bounds.upper, "the same box on both sides");
  if (workload.group == Group::rotated) {
    require(problem.fitness(position)[0] == best, "the best value to be the value at the best position");
  } else {
    workload.require_value(position, best);
  }
  require(evaluations >= workload.population * (1.0 + trials_per_member * workload.iterations),
          "the whole budget to be spent");
  state.counters[evaluation_rate] = per_second(evaluations);
  state.counters["best_value"] = best;
}

template <class Algorithm>
void add_pagmo_variant(const Workload& workload, const std::string& name, const Algorithm& fresh,
                       int trials_per_member = 1) {
  add_benchmark(workload.name() + "/" + name,
                [=](benchmark::State& state) { time_pagmo(state, workload, fresh, trials_per_member); });
}

}  // namespace

// Where pagmo has two variants both are timed, and the table compares with the faster.
void add_pagmo_benchmarks(const Workload& workload) {
  const auto generations = static_cast<unsigned>(workload.iterations);
  if (workload.algorithm == "pso") {
    add_pagmo_variant(workload, "pagmo", pagmo_swarm<pagmo::pso>(generations));
    add_pagmo_variant(workload, "pagmo:generational", pagmo_swarm<pagmo::pso_gen>(generations));
  } else if (workload.algorithm == "abc") {
    constexpr unsigned our_limit = 2000;
    add_pagmo_variant(workload, "pagmo", pagmo::bee_colony(generations, our_limit, pagmo_seed), 2);
  } else if (workload.algorithm == "lshade") {
    // Its default variants, and no tolerance at which to stop early.
    add_pagmo_variant(workload, "pagmo", pagmo::sade(generations, 2, 1, 0, 0, false, pagmo_seed));
  } else if (workload.algorithm == "cmaes") {
    // Its default rates, our first deviation, no tolerance, and points kept in the box.
    add_pagmo_variant(workload, "pagmo",
                      pagmo::cmaes(generations, -1, -1, -1, -1, 0.25, 0, 0, false, true, pagmo_seed));
  } else {
    throw std::logic_error("no pagmo algorithm is paired with " + workload.algorithm);
  }
}

}  // namespace shoal::bench
