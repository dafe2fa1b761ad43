// Whole runs against the plain statement of each algorithm: both must evaluate the same points.
#include <algorithm>
#include <cmath>

#include <shoal/shoal.hpp>

#include "plain_algorithms.hpp"
#include "testing.hpp"

namespace shoal::testing {
namespace {

// Its values cross 0 and 10, where ABC's and protoPSO's rules change, and its least point is near a wall.
double bowl(std::span<const double> x) {
  double sum = -0.5;
  for (std::size_t j = 0; j < x.size(); ++j)
    sum += std::pow(x[j] - 2.7 + static_cast<double>(j), 2) / (1 + 0.3 * static_cast<double>(j));
  return sum;
}

// Rounding differs, and ABC's chains come in another order, so each point is matched with a near one.
void check_same_points(Options options, const std::function<void(const PlainRun&)>& plain, int times = 1) {
  const int dim = GENERATE(2, 5);
  const int population = GENERATE(9, 23) * times;
  CAPTURE(options.algorithm, dim, population);
  const int iterations = 25 / times;
  constexpr std::uint64_t seed = 0xFEEDFACE12345678;

  std::vector<Point> expected;
  plain({[&](const Point& x) { return bowl(expected.emplace_back(x)); }, dim, -4, 3, population, iterations, seed});

  options.population = population;
  options.seed = seed;
  options.stop.iterations = iterations;
  int unmatched = 0;
  const auto matching = [&](std::span<const double> x) {
    const auto found = std::ranges::find_if(expected, [&](const Point& other) {
      return std::ranges::equal(x, other, [](double a, double b) { return std::abs(a - b) < 1e-7; });
    });
    if (found == expected.end()) {
      ++unmatched;
    } else {
      expected.erase(found);
    }
    return bowl(x);
  };
  CHECK(minimize(matching, Bounds::cube(dim, -4, 3), options).evaluations > 4 * iterations);
  CHECK(unmatched == 0);
  CHECK(expected.empty());
}

}  // namespace

TEST_CASE("PSO follows its definition") { check_same_points({.algorithm = "pso"}, plain_pso); }

TEST_CASE("protoPSO follows its definition") { check_same_points({.algorithm = "protopso"}, plain_protopso); }

TEST_CASE("APO follows its definition") {
  SECTION("by default") {
    check_same_points({.algorithm = "apo"}, [](const PlainRun& run) { plain_apo(run, 1, 0.1); });
  }
  SECTION("with more pairs and more rest") {
    check_same_points({.algorithm = "apo", .parameters = {{"np", "3"}, {"pf_max", "0.7"}}},
                      [](const PlainRun& run) { plain_apo(run, 3, 0.7); });
  }
}

TEST_CASE("WOA and WOAmM follow their definitions") {
  const bool mutualism = GENERATE(false, true);
  const bool greedy = GENERATE(false, true);
  check_same_points({.algorithm = mutualism ? "woamm" : "woa", .parameters = {{"greedy", greedy ? "on" : "off"}}},
                    [&](const PlainRun& run) { plain_whales(run, mutualism, greedy); });
}

TEST_CASE("ABC and its islands follow their definition") {
  const Migration migration = GENERATE(Migration::copy, Migration::cross);
  const auto check = [&](Topology topology, const std::vector<std::vector<int>>& senders) {
    check_same_points({.algorithm = "abc",
                       .parameters = {{"limit", "4"}},
                       .islands = {static_cast<int>(senders.size()), topology, 3, migration}},
                      [&](const PlainRun& run) { plain_abc(run, 4, senders, 3, migration == Migration::cross); });
  };
  SECTION("one island") { check(Topology::ring, {{}}); }
  SECTION("a ring") { check(Topology::ring, {{2}, {0}, {1}}); }
  SECTION("two steps of a ring") { check(Topology::ring2, {{2, 3}, {0, 3}, {0, 1}, {1, 2}}); }
  SECTION("a grid") { check(Topology::grid, {{1, 2}, {0, 3}, {0, 3}, {1, 2}}); }
}

TEST_CASE("L-SHADE follows its definition") {
  const double archive = GENERATE(2.6, 0.4);
  check_same_points({.algorithm = "lshade", .parameters = {{"archive", std::to_string(archive)}}},
                    [&](const PlainRun& run) { plain_lshade(run, archive); });
}

TEST_CASE("CMA-ES follows its definition") {
  const bool diagonal = GENERATE(false, true);
  const int times = GENERATE(1, 3);  // the larger populations are summed in chunks
  CAPTURE(diagonal);
  check_same_points(
      {.algorithm = "cmaes", .parameters = {{"covariance", diagonal ? "diagonal" : "full"}}},
      [&](const PlainRun& run) { plain_cmaes(run, diagonal); }, times);
}

}  // namespace shoal::testing
