// Runs alone, or shares its islands under `mpirun -n 4`, with the same result. It does not link MPI.
#include <cstdio>

#include <shoal/ranks.hpp>
#include <shoal/shoal.hpp>

int main() {
  const std::shared_ptr<shoal::Ranks> ranks = shoal::ranks_from_launcher();  // null without mpirun
  const shoal::Result best = shoal::minimize(
      shoal::builtin_problem("rastrigin", {.dim = 30}),
      {.algorithm = "abc", .population = 160, .stop = {.iterations = 300}, .islands = {.count = 8}, .ranks = ranks});
  if (!ranks || ranks->rank() == 0) std::printf("%.17g with ranks: %d\n", best.best_value, best.ranks);
}
