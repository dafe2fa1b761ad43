// How openmp shares its work, and when it does not. The tuner's times are made up.
#include <atomic>

#include "runs.hpp"
#include "thread_tuner.hpp"
#include "work_sharing.hpp"

namespace shoal::testing {
namespace {

using detail::ThreadTuner;

// The seconds that so many iterations take.
double simulate(ThreadTuner& tuner, int iterations, double each_alone, double each_on_team) {
  double total = 0;
  while (iterations > 0) {
    const int length = std::min(tuner.interval(), iterations);
    REQUIRE(length > 0);
    const double seconds = length * (tuner.uses_team() ? each_on_team : each_alone);
    tuner.record(length, seconds);
    total += seconds;
    iterations -= length;
  }
  return total;
}

}  // namespace

TEST_CASE("the tuner stays within 5% of the faster way, and follows a change") {
  constexpr int iterations = 100'000;
  const double alone = GENERATE(3e-6, 40e-6);
  ThreadTuner tuner(2, 256);
  for (const double ratio : {0.55, 2.0, 0.7, 1.2}) {
    const double team = ratio * alone;
    simulate(tuner, iterations, alone, team);
    CHECK(simulate(tuner, iterations, alone, team) < 1.05 * iterations * std::min(alone, team));
  }
}

TEST_CASE("the tuner soon leaves a slow team, and never tries long iterations on one thread") {
  ThreadTuner brief(2, 256);
  CHECK(simulate(brief, 300, 10e-6, 15e-6) < 1.05 * 300 * 10e-6);
  ThreadTuner heavy(64, 256);
  CHECK(simulate(heavy, 1000, 1e6, 1e-4) < 1);
}

TEST_CASE("on short rows the tuner leaves a slow team even where iterations are long") {
  ThreadTuner tuner(2, 4);
  CHECK(simulate(tuner, 300, 200e-6, 300e-6) < 1.05 * 300 * 200e-6);
}

TEST_CASE("each piece of each loop is run once, by one thread at a time for each number") {
  constexpr int threads = 5;
  detail::WorkSharing team(threads);
  std::vector<std::atomic<int>> busy(threads);
  std::atomic<int> clashes = 0;
  int wrong_loops = 0;
  const auto run_loops = [&](int count) {
    for (int loop = 0; loop < count; ++loop) {
      const int pieces_each = 1 + loop % 4;
      std::vector<int> calls(static_cast<std::size_t>(pieces_each) * threads);
      team.loop(pieces_each, [&](int piece, int thread) {
        clashes += busy[thread]++;
        ++calls.at(piece);
        --busy[thread];
      });
      wrong_loops += std::ranges::count(calls, 1) == std::ssize(calls) ? 0 : 1;
    }
  };
  team.lead([&] { run_loops(20'000); });
  run_loops(20);
  CHECK(wrong_loops == 0);
  CHECK(clashes == 0);
}

TEST_CASE("a run that changes between the team and one thread has the bits of seq") {
  const int islands = GENERATE(1, 2, 3);
  const Problem problem = builtin_problem("rastrigin", {.dim = 8});
  for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
    INFO(algorithm.name << ", " << islands << " islands");
    Options options{.algorithm = algorithm.name, .population = 1100, .stop = {.evaluations = 30'001}};
    options.islands = {islands, Topology::ring, 7};
    options.record.at_evaluations = {5000, 20'000};
    if (algorithm.name == "abc") options.parameters["incremental"] = "off";
    const Result expected = minimize(problem, options);
    options.place = {.backend = "openmp", .threads = 2};
    const Result result = minimize(problem, options);
    CHECK(result.threads == 2);
    check_same(result, expected);
  }
}

}  // namespace shoal::testing
