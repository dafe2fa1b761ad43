#include <cmath>
#include <cstdio>
#include <shoal/shoal.hpp>

int main() {
  // Zero where x^2 + y = 11 and x + y^2 = 7.
  const auto misfit = [](auto x) { return std::hypot(x[0] * x[0] + x[1] - 11, x[0] + x[1] * x[1] - 7); };
  const shoal::Result best = shoal::minimize(misfit, shoal::Bounds::cube(2, 0, 5));
  std::printf("%.6f at (%.4f, %.4f)\n", best.best_value, best.best_position[0], best.best_position[1]);
}
