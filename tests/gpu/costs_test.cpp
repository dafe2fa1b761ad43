// What the three models cost a GPU, by the interpreter's counts and ptxas's records. These are counts, and repeat
// exactly.
#include <numeric>

#include <shoal/detail/backends/device_memory.hpp>
#include <shoal/detail/interpreter.hpp>
#include <shoal/runs.hpp>

#include "agreement.hpp"

namespace shoal::testing {
namespace {

namespace interpreter = detail::interpreter;

// Of one iteration on Rastrigin, after the first.
interpreter::Counters cost_of(const Place& place, const std::string& algorithm, int population, int dim) {
  Options options = short_run(algorithm, population, 100'000);
  options.place = place;
  Run run(builtin_problem("rastrigin", {.dim = dim}), options);
  run.step(1);
  interpreter::reset();
  interpreter::settings().record_launches = true;
  run.step(1);
  interpreter::settings().record_launches = false;
  return interpreter::counters();
}

}  // namespace

TEST_CASE("no model does more than twice cuda_raw's work, and cuda_raw little more than the best", "[costs]") {
  const Place raw = usable_or_skip("cuda_raw", Device::interpreted);
  for (const auto& [population, dim] : {std::pair{128, 1000}, {1024, 30}}) {
    for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
      const interpreter::Work by_hand = cost_of(raw, algorithm.name, population, dim).work;
      for (const Place& place : interpreted_places_or_skip()) {
        if (place.backend == raw.backend) continue;
        const interpreter::Work work = cost_of(place, algorithm.name, population, dim).work;
        CAPTURE(place.backend, algorithm.name, population, dim);
        CHECK(work.path <= 2 * by_hand.path);
        CHECK(work.warp_instructions <= 2 * by_hand.warp_instructions);
        CHECK(5 * by_hand.path <= 6 * work.path);
        CHECK(5 * by_hand.warp_instructions <= 6 * work.warp_instructions);
      }
    }
  }
}

TEST_CASE("L-SHADE leaves no long loop to one thread", "[costs]") {
  for (const Place& place : interpreted_places_or_skip()) {
    INFO(place.backend);
    CHECK(cost_of(place, "lshade", 540, 30).work.path <= 12'000);
  }
}

TEST_CASE("CMA-ES's longest path grows more slowly than its population", "[costs]") {
  for (const Place& place : interpreted_places_or_skip()) {
    INFO(place.backend);
    CHECK(cost_of(place, "cmaes", 4096, 8).work.path <= 4 * cost_of(place, "cmaes", 256, 8).work.path);
  }
}

TEST_CASE("PSO's kernels on Rastrigin pay for no other function", "[costs]") {
  for (const Place& place : interpreted_places_or_skip()) {
    for (const interpreter::Launch& launch : cost_of(place, "pso", 1024, 100).records) {
      const std::string& name = launch.kernel->name;
      const bool evaluates =
          name.find("FusedPhase") != std::string::npos || name.find("Evaluate<") != std::string::npos;
      for (const auto& [architecture, resources] : launch.kernel->resources) {
        CAPTURE(name, architecture);
        CHECK(resources.stack == 0);
        if (evaluates) CHECK(resources.registers <= 64);
      }
    }
  }
}

TEST_CASE("no kernel's stack is deeper than the memory check allows for", "[costs]") {
  interpreted_places_or_skip();
  for (const interpreter::Kernel& kernel : interpreter::kernels()) {
    for (const auto& [architecture, resources] : kernel.resources) {
      CAPTURE(kernel.name, architecture);
      CHECK(resources.stack <= static_cast<int>(detail::deepest_kernel_stack));
    }
  }
}

TEST_CASE("a run allocates once, and waits only at the end of a burst", "[costs]") {
  for (const Place& place : interpreted_places_or_skip()) {
    // Kokkos allocates for itself when it starts and for each execution space, and uploads a label for each View.
    interpreter::Counters least;
    least.allocations = 1;
    for (int start = 0; place.backend == "kokkos" && start < 2; ++start) {
      interpreter::reset();
      minimize(shifted("sphere", 2), {.algorithm = "pso", .stop = {.iterations = 0}, .place = place});
      least = interpreter::counters();
    }
    CHECK(least.allocations <= 5);
    for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
      CAPTURE(place.backend, algorithm.name);
      Options options = short_run(algorithm.name, 1100, 100);
      options.place = place;
      interpreter::reset();
      Run run(shifted("sphere", 5), options);
      run.step(1);
      const interpreter::Counters before = interpreter::counters();
      run.step(2);
      CHECK(interpreter::counters().allocations == least.allocations);
      CHECK(interpreter::counters().early_reuses <= least.early_reuses);
      CHECK(interpreter::counters().host_waits - before.host_waits <= 2);
    }
  }
}

TEST_CASE("thrust replays a graph, with one launch for eight iterations", "[costs]") {
  Options options = short_run("lshade", 20, 100);
  options.place = usable_or_skip("thrust", Device::interpreted);
  Run run(shifted("sphere", 5), options);
  run.step(20);
  interpreter::reset();
  run.step(16);
  CHECK(interpreter::counters().graph_launches == 2);
  CHECK(interpreter::counters().graph_kernels == interpreter::counters().launches);
}

TEST_CASE("256 small runs take at most twice the launches of one, and each keeps its bits", "[costs]") {
  const Problem problem = shifted("rastrigin", 4);
  std::vector<std::uint64_t> seeds(256);
  std::iota(seeds.begin(), seeds.end(), 1);
  for (const Place& place : interpreted_places_or_skip()) {
    for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
      CAPTURE(place.backend, algorithm.name);
      Options options = short_run(algorithm.name, 16, 4);
      const std::vector<Result> expected = minimize_runs(problem, options, seeds);
      options.place = place;
      interpreter::reset();
      minimize(problem, options);
      const std::int64_t alone = interpreter::counters().launches;
      interpreter::reset();
      const std::vector<Result> shared = minimize_runs(problem, options, seeds);
      // Thrust sorts all runs as one, with two more launches for each doubling of their number. Only CMA-ES, with two
      // sorts in each of the four iterations, passes twice the launches by that.
      const bool sorts_twice = place.backend == "thrust" && algorithm.name == "cmaes";
      CHECK(interpreter::counters().launches <= alone + (sorts_twice ? 4 * 2 * 2 * 8 : alone));
      for (std::size_t k = 0; k < seeds.size(); ++k) check_same(shared[k], expected[k]);
    }
  }
}

}  // namespace shoal::testing
