// The caller keeps the loop, and finds the values in its own way and its own time.
#include <cstdio>
#include <vector>

#include <shoal/shoal.hpp>

double measure_yield(double temperature, double pressure) {
  return 90 - 0.01 * (temperature - 140) * (temperature - 140) - 2 * (pressure - 3) * (pressure - 3);
}

int main() {
  shoal::Problem problem;  // a box, and no objective
  problem.bounds = {{20, 1}, {200, 10}};
  problem.maximize = true;

  shoal::Run run(problem, {.stop = {.evaluations = 2000}});
  for (shoal::Points points = run.ask(); !points.empty(); points = run.ask()) {
    std::vector<double> yields(points.size());
    for (std::size_t k = 0; k < points.size(); ++k) yields[k] = measure_yield(points[k][0], points[k][1]);
    run.tell(yields);
  }
  const shoal::Result best = run.result();
  std::printf("%.2f%% at %.1f degrees and %.1f bar\n", best.best_value, best.best_position[0], best.best_position[1]);
}
