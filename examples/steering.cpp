// Constraints, an integer variable, a starting guess, several stop rules and a callback.
#include <cstdio>
#include <numbers>

#include <shoal/shoal.hpp>

int main() {
  // The least metal for a can of radius x[0] that holds a litre, its height x[1] being whole centimetres.
  using std::numbers::pi;
  using X = std::span<const double>;
  shoal::Problem can = shoal::make_problem([](X x) { return 2 * pi * x[0] * (x[0] + x[1]); }, {{1, 1}, {20, 30}});
  can.constraints = {{[](X x) { return 1000 - pi * x[0] * x[0] * x[1]; }}};  // each must be at most 0
  can.integers = {1};

  shoal::Options options;
  options.guesses = {{6, 10}};
  options.stop = {.evaluations = 100'000, .time_limit = 60, .stall = 200};  // whichever comes first
  options.callback = [](const shoal::Progress& now) {
    if (now.iteration % 10 == 0) std::printf("iteration %d: %.3f\n", static_cast<int>(now.iteration), now.best_value);
    return now.violation == 0 && now.best_value < 553.65;  // true ends the run
  };

  const shoal::Result best = shoal::minimize(can, options);
  std::printf("radius %.2f, height %g, %s, stopped by: %s\n", best.best_position[0], best.best_position[1],
              best.feasible ? "feasible" : "infeasible", shoal::to_string(best.stop_reason).c_str());
}
