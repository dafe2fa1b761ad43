#include "workloads.hpp"

#include <shoal/listing.hpp>

namespace shoal::bench {

const std::vector<Workload>& workloads() {
  constexpr bool pagmo = true;
  static const std::vector<Workload> table{
      // algorithm, problem, D, N, iterations
      {"pso", "rastrigin", 30, 128, 500, pagmo},
      {"pso", "rastrigin", 100, 128, 500, pagmo},
      {"pso", "rastrigin", 1000, 1000, 50, pagmo},
      {"pso", "rosenbrock", 30, 128, 500, pagmo},
      {"pso", "rosenbrock", 100, 128, 500, pagmo},
      {"pso", "rosenbrock", 1000, 1000, 50, pagmo},

      {"abc", "rastrigin", 30, 60, 500, pagmo},
      {"abc", "rastrigin", 100, 60, 500, pagmo},
      {"abc", "rastrigin", 1000, 60, 500, pagmo},
      {"abc", "rosenbrock", 30, 60, 500, pagmo},
      {"abc", "rosenbrock", 100, 60, 500, pagmo},
      {"abc", "rosenbrock", 1000, 60, 500, pagmo},

      // Bound by arithmetic.
      {"pso", "rastrigin", 256, 512, 100},
      {"protopso", "rastrigin", 256, 512, 100},
      {"apo", "rastrigin", 256, 512, 100},
      {"woa", "rastrigin", 256, 512, 100},
      {"woamm", "rastrigin", 256, 512, 100},
      {"abc", "rastrigin", 256, 512, 100},
      {"lshade", "rastrigin", 256, 512, 100},

      // Bound by overheads.
      {"pso", "rastrigin", 2, 50, 200},
      {"protopso", "rastrigin", 2, 50, 200},
      {"apo", "rastrigin", 2, 50, 200},
      {"woa", "rastrigin", 2, 50, 200},
      {"woamm", "rastrigin", 2, 50, 200},
      {"abc", "rastrigin", 2, 50, 200},
      {"lshade", "rastrigin", 2, 50, 200},

      // Bound by memory. A particle reads its position, velocity and own best, and writes the first two. A foraging
      // protozoan reads itself and at least a pair of neighbours, and writes a candidate.
      {"pso", "sphere", 1000, 10'000, 50, !pagmo, 5},
      {"apo", "sphere", 1000, 10'000, 50, !pagmo, 4},
  };
  return table;
}

std::string Workload::name() const {
  return "run/" + algorithm + "/" + function + "/d:" + std::to_string(dim) + "/n:" + std::to_string(population);
}

Problem Workload::problem() const {
  BuiltinOptions builtin{.dim = dim};
  if (function == "rosenbrock") builtin.bounds = Bounds::cube(dim, -5, 10);  // the box to which pagmo's is fixed
  return builtin_problem(function, builtin);
}

Options Workload::options(const Place& place) const {
  return {.algorithm = algorithm,
          .parameters = full_evaluations(algorithm),
          .population = population,
          .stop = {.iterations = iterations},
          .place = place};
}

const std::vector<Implementation>& implementations() {
  static const std::vector<Implementation> usable = [] {
    std::vector<Implementation> found;
    for (const BackendInfo& backend : backends()) {
      if (!backend.usable || backend.device == Device::emulated) continue;
      const bool has_one_device = backend.name == "seq" || backend.name == "openmp";
      found.push_back({has_one_device ? backend.name : backend.name + ":" + to_string(backend.device),
                       {.backend = backend.name, .device = backend.device}});
    }
    return found;
  }();
  return usable;
}

std::map<std::string, std::string> full_evaluations(const std::string& algorithm) {
  for (const AlgorithmInfo& info : algorithms()) {
    for (const ParameterInfo& parameter : info.parameters) {
      if (info.name == algorithm && parameter.name == "incremental") return {{"incremental", "off"}};
    }
  }
  return {};
}

}  // namespace shoal::bench
