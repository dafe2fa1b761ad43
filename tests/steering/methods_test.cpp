// The parts of the host's methods, on their own.
#include "methods/local/quadratic_program.hpp"
#include "methods/separability_test.hpp"
#include "problems.hpp"

using namespace shoal;
using namespace shoal::testing;

TEST_CASE("the solution of a random quadratic program meets the conditions of Karush, Kuhn and Tucker") {
  using detail::Vector;
  detail::RandomSequence random(GENERATE(range(1, 101)));
  const std::size_t dim = 1 + random.below(6);
  const auto draw = [&] {
    Vector drawn(dim);
    for (double& element : drawn) element = random.normal();
    return drawn;
  };
  std::vector<Vector> factor;
  for (std::size_t j = 0; j < dim; ++j) factor.emplace_back(draw())[j] += 4;
  detail::StepLimits limits{Vector(dim, -1), Vector(dim, 1), {}, {}};
  const Vector feasible(dim, random.uniform(-1, 1));
  for (int rows = random.below(10); rows > 0; --rows) {
    Vector& row = limits.rows.emplace_back(draw());
    detail::scale(row, 1 / detail::norm(row));
    limits.limits.push_back(detail::dot(row, feasible) + random.uniform(0, 0.3));
  }
  const Vector gradient = draw();
  const auto found = detail::solve_quadratic_program(factor, gradient, limits).value_or(detail::QuadraticSolution{});
  REQUIRE(found.step.size() == dim);

  Vector step(dim);
  for (const Vector& column : factor) detail::add_scaled(step, detail::dot(column, found.pull), column);
  Vector force = gradient;
  detail::add_scaled(force, 1, found.pull);
  for (std::size_t i = 0; i < limits.rows.size(); ++i) {
    const double slack = limits.limits[i] - detail::dot(limits.rows[i], found.step);
    CHECK(slack > -1e-9);
    CHECK(found.multipliers[i] >= 0);
    CHECK(found.multipliers[i] * slack < 1e-9);
    detail::add_scaled(force, found.multipliers[i], limits.rows[i]);
  }
  for (std::size_t j = 0; j < dim; ++j) {
    CHECK(std::abs(step[j] - found.step[j]) < 1e-8);
    CHECK(std::abs(found.step[j]) <= 1);
    if (found.step[j] > -1 + 1e-9) CHECK(force[j] < 1e-8);
    if (found.step[j] < 1 - 1e-9) CHECK(force[j] > -1e-8);
  }
}

TEST_CASE("a quadratic program whose limits contradict each other has no solution") {
  CHECK_FALSE(detail::solve_quadratic_program({{1}}, {1}, {{-1}, {1}, {{1}, {-1}}, {-0.5, -0.5}}));
}

TEST_CASE("only a sum of terms in one variable each counts as separable") {
  const auto is_separable = [](const PointFunction& function) {
    detail::Landscape landscape{.axes = std::vector<detail::Axis>(6, {-5, 5, detail::Axis::Kind::real}),
                                .random = detail::RandomSequence(1)};
    detail::Vector x = uniform_point(landscape);
    detail::SeparabilityTest test(landscape, x, uniform_point(landscape));
    while (test.count() > 0) {
      std::vector<detail::Observation> observations;
      for (int k = 0; k < test.count(); ++k) {
        test.point(k, x);
        observations.push_back({{.violation = 0, .value = function(x)}, {}});
      }
      test.learn(observations);
    }
    return landscape.separable;
  };
  CHECK(is_separable(rastrigin));
  CHECK_FALSE(is_separable(ellipsoid));
  CHECK_FALSE(is_separable([](Point x) { return rastrigin(x) + 1e-6 * x[0] * x[2] * x[4]; }));
  CHECK_FALSE(is_separable([](Point) { return 1.0; }));
}
