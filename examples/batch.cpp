// An objective that takes all of a phase's points in one call, as a vectorised model or a job queue would.
#include <cstdio>

#include <shoal/shoal.hpp>

int main() {
  int calls = 0;
  const auto distances = [&calls](shoal::Points points, std::span<double> values) {
    ++calls;
    for (std::size_t k = 0; k < points.size(); ++k) {
      values[k] = 0;
      for (const double x : points[k]) values[k] += (x - 1) * (x - 1);
    }
  };
  const shoal::Problem problem = shoal::make_batch_problem(distances, shoal::Bounds::cube(5, -5, 5));
  const shoal::Result best =
      shoal::minimize(problem, {.algorithm = "pso", .population = 50, .stop = {.iterations = 199}});
  std::printf("%.6f after %lld evaluations in %d calls\n", best.best_value, static_cast<long long>(best.evaluations),
              calls);
}
