// A program that uses MPI itself lends shoal a communicator.
#include <cstdio>

#include <shoal/mpi.hpp>
#include <shoal/shoal.hpp>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const shoal::Options options{.algorithm = "abc",
                               .population = 160,
                               .stop = {.iterations = 300},
                               .islands = {.count = 8},
                               .ranks = shoal::mpi_ranks(MPI_COMM_WORLD)};
  const shoal::Result best = shoal::minimize(shoal::builtin_problem("rastrigin", {.dim = 30}), options);
  if (options.ranks->rank() == 0) std::printf("%.17g with ranks: %d\n", best.best_value, best.ranks);
  MPI_Finalize();
}
