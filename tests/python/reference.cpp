// Prints a C++ program's result for each algorithm, which python/tests/test_same_bits.py must match.
#include <iostream>

#include <shoal/json.hpp>
#include <shoal/shoal.hpp>

int main() {
  const auto valley = [](std::span<const double> x) {
    return 100 * (x[1] - x[0] * x[0]) * (x[1] - x[0] * x[0]) + (1 - x[0]) * (1 - x[0]) + x[2] * x[0];
  };
  shoal::Problem problem = shoal::make_problem(valley, shoal::Bounds::cube(3, -2, 3));
  problem.constraints.push_back({[](std::span<const double> x) { return x[0] + x[1] - 1; }});
  problem.integers = {2};
  for (const shoal::AlgorithmInfo& algorithm : shoal::algorithms()) {
    const shoal::Options options{.algorithm = algorithm.name, .seed = 11, .stop = {.evaluations = 1234}};
    std::cout << shoal::to_json(shoal::minimize(problem, options)) << '\n';
  }
}
