// What the engine asks of a CUDA device, seen through the PTX interpreter.
#include <algorithm>
#include <numeric>

#include <shoal/detail/interpreter.hpp>
#include <shoal/formula.hpp>

#include "searches.hpp"

namespace shoal::testing {
namespace {

namespace interpreter = detail::interpreter;

template <class Work>
interpreter::Counters counted(Work work) {
  interpreter::reset();
  interpreter::settings().record_launches = true;
  work();
  interpreter::settings().record_launches = false;
  return interpreter::counters();
}

}  // namespace

TEST_CASE("cuRAND's generators make the host's words on the device", "[interpreted]") {
  const std::string rng = GENERATE("mrg32k3a", "mtgp32");
  const Problem problem = builtin_problem("sphere", {.dim = 5, .shift = 1});
  for (const Place& place : interpreted_places_or_skip()) {
    INFO(rng << ", " << name_of(place));
    Options options{.algorithm = "woamm", .population = 19, .rng = rng, .stop = {.iterations = 5}, .islands = {2}};
    Run on_host(problem, options);
    on_host.step(2);
    const State halfway = on_host.state();
    const Result expected = on_host.finish();

    options.place = place;
    const interpreter::Counters counters = counted([&] { check_same(minimize(problem, options), expected); });
    CHECK(std::ranges::any_of(counters.records, [&](const interpreter::Launch& launch) {
      return launch.kernel->name.find("draw_" + rng) != std::string::npos && launch.work.warps >= 16;
    }));
    check_same(Run(problem, options, halfway).finish(), expected);
    check_same(minimize_runs(problem, options, {9, 1}).back(), expected);
  }
}

TEST_CASE("256 small runs take at most twice the launches of one", "[interpreted]") {
  const Problem problem = builtin_problem("sphere", {.dim = 2});
  std::vector<std::uint64_t> seeds(256);
  std::iota(seeds.begin(), seeds.end(), 1);
  for (const Place& place : interpreted_places_or_skip()) {
    INFO(name_of(place));
    const Options options{
        .algorithm = "pso", .population = 8, .seed = 256, .stop = {.iterations = 3}, .place = place, .record = {{20}}};
    Result alone;
    const std::int64_t launches = counted([&] { alone = minimize(problem, options); }).launches;
    CHECK(counted([&] { check_same(minimize_runs(problem, options, seeds).back(), alone); }).launches <= 2 * launches);
  }
}

TEST_CASE("a long step begins with short bursts, whatever the clock says", "[interpreted]") {
  for (const Place& place : interpreted_places_or_skip()) {
    INFO(name_of(place));
    const auto waits_in = [&](int iterations) {
      Run run(builtin_problem("sphere", {.dim = 2}), {.algorithm = "pso", .population = 4, .place = place});
      return counted([&] { run.step(iterations); }).host_waits;
    };
    const std::int64_t in_first_burst = waits_in(16) - waits_in(0);
    CHECK(in_first_burst > 0);
    CHECK(waits_in(64) - waits_in(16) == in_first_burst);
  }
}

TEST_CASE("a device counts and ranks values that are not finite as the host does", "[interpreted]") {
  Problem problem = formula_problem("sqrt(x[0]) + sqrt(x[1])", box());
  add_constraint(problem, "x[0] >= 0.5");
  for (const Place& place : interpreted_places_or_skip()) {
    for (const AlgorithmInfo& algorithm : algorithms()) {
      INFO(algorithm.name << ", " << name_of(place));
      Options options = options_for(algorithm);
      options.stop.evaluations = 70;
      Run on_host(problem, options);
      options.place = place;
      Run run(problem, options);
      check_same(run.finish(), on_host.finish());
      CHECK(run.result().not_finite > 0);
      CHECK(run.population().positions == on_host.population().positions);
    }
  }
}

}  // namespace shoal::testing
