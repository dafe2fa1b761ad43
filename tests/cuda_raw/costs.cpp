// What a run would cost a GPU besides arithmetic, as the emulator counts it.
#include <iostream>
#include <map>
#include <string>
#include <tuple>

#include <shoal/detail/emulator.hpp>
#include <shoal/shoal.hpp>

#include "runs.hpp"

using namespace shoal;
using detail::emulator::Counters;
using testing::kernel_algorithms;

namespace {

using Parameters = std::map<std::string, std::string>;

// Of one burst of iterations, after the first population.
Counters cost_of(const std::string& algorithm, const std::string& form, int dim, int population, int iterations,
                 bool count_transactions = false, const Parameters& parameters = {}) {
  Run run(builtin_problem("sphere", {.dim = dim}),
          {.algorithm = algorithm,
           .parameters = parameters,
           .population = population,
           .stop = {.iterations = 1000, .target = -1},
           .place = {.backend = "cuda_raw", .device = Device::emulated, .form = form}});
  run.step(0);
  detail::emulator::settings().count_transactions = count_transactions;
  detail::emulator::counters() = {};
  run.step(iterations);
  detail::emulator::settings() = {};
  return detail::emulator::counters();
}

// 1 if every request's bytes lie side by side.
double coalescing(const std::string& algorithm, int dim, int population) {
  const Parameters in_full = algorithm == "abc" ? Parameters{{"incremental", "off"}} : Parameters{};
  const Counters cost = cost_of(algorithm, dim > 32 ? "grid" : "threads", dim, population, 3, true, in_full);
  return static_cast<double>(cost.fewest_transactions) / static_cast<double>(cost.transactions);
}

struct Limits {
  int grid_launches = 16;
  double thread_coalescing = 0.25;
  double warp_coalescing = 0.9;
};

// A new algorithm has the defaults until it gets a line here.
Limits limits_of(const std::string& algorithm) {
  std::map<std::string, Limits> known{{"pso", {2, 0.93, 0.98}},     {"protopso", {10, 0.72, 0.98}},
                                      {"apo", {4, 0.36, 0.97}},     {"woa", {3, 0.87, 0.98}},
                                      {"woamm", {6, 0.65, 0.98}},   {"abc", {13, 0.62, 0.97}},
                                      {"lshade", {12, 0.56, 0.97}}, {"cmaes", {17, 0.84, 0.91}}};
  return known[algorithm];
}

}  // namespace

TEST_CASE("a burst's waits and copies do not grow with its iterations or with the swarm") {
  for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
    for (const std::string form : {"own", "grid"}) {
      for (const auto& [dim, population, iterations] : {std::tuple{2, 8, 16}, {40, 24, 2}}) {
        CAPTURE(algorithm.name, dim, form);
        const Counters cost = cost_of(algorithm.name, form, dim, population, iterations);
        CHECK(cost.host_waits <= 2);  // the island's record, and the stop rules' verdict
        CHECK(cost.bytes_to_host <= 72);
        CHECK(cost.bytes_to_device == 0);
        const bool resides = form != "grid" && algorithm.name != "cmaes";
        CHECK(cost.launches <= (!resides ? limits_of(algorithm.name).grid_launches * iterations : 1));
        CHECK(cost.launches >= 1);
      }
    }
  }
}

TEST_CASE("the three-kernel form launches three") { CHECK(cost_of("pso", "three_kernels", 2, 2000, 5).launches == 15); }

TEST_CASE("ABC's incremental trials are scattered, but take fewer transactions than full ones") {
  const auto transactions = [](const char* incremental) {
    return cost_of("abc", "grid", 1000, 8, 30, true, {{"incremental", incremental}}).transactions;
  };
  CHECK(transactions("on") < transactions("off"));
}

TEST_CASE("warps' accesses coalesce, and four tiles take few more launches than one", "[costs]") {
  std::cout << "algorithm\tlaunches\tat N = 4096\tcoalescing of threads\tof warps\n";
  for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
    CAPTURE(algorithm.name);
    const std::int64_t launches = cost_of(algorithm.name, "grid", 2, 32, 1).launches;
    const std::int64_t large_launches = cost_of(algorithm.name, "grid", 2, 4096, 1).launches;
    const double of_threads = coalescing(algorithm.name, 30, 128);
    const double of_warps = coalescing(algorithm.name, 250, 16);
    std::cout << algorithm.name << '\t' << launches << '\t' << large_launches << '\t' << of_threads << '\t' << of_warps
              << '\n';
    CHECK(large_launches < 2 * launches);
    CHECK(of_threads >= limits_of(algorithm.name).thread_coalescing);
    CHECK(of_warps >= limits_of(algorithm.name).warp_coalescing);
  }
}
