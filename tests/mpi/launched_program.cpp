// Runs a small search on the launcher's ranks. With an argument, rank 1 fails in the way that it names.
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>

#include <shoal/ranks.hpp>
#include <shoal/shoal.hpp>

namespace {

bool mpi_is_loaded() {
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    if (line.find("/libmpi") != std::string::npos) return true;
  }
  return false;
}

}  // namespace

int main(int argc, char** argv) try {
  const auto ranks = shoal::ranks_from_launcher();
  const int rank = ranks ? ranks->rank() : 0;
  const std::string fault = argc > 1 && rank == 1 ? argv[1] : "";
  if (fault == "leave") return 7;

  const auto objective = [&](std::span<const double> x) {
    if (fault == "throw") throw std::runtime_error("the mesh is tangled");
    if (fault == "crash") std::abort();
    return x[0] * x[0] + x[1] * x[1];
  };
  const shoal::Result result = shoal::minimize(objective, shoal::Bounds::cube(2, -1, 1),
                                               {.algorithm = "pso",
                                                .stop = {.iterations = 20},
                                                .islands = {.count = 4, .migration_interval = 2},
                                                .ranks = ranks});
  if (rank == 0)
    std::printf("value %a\nranks %d, MPI %s\n", result.best_value, result.ranks,
                mpi_is_loaded() ? "loaded" : "not loaded");
  return 0;
} catch (const shoal::Unavailable& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 3;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
