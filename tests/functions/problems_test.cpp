#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/errors.hpp>
#include <shoal/problem.hpp>

#include "direct.hpp"
#include "testing.hpp"

namespace {

using shoal::Bounds;
using shoal::builtin_problem;
using shoal::Problem;
using shoal::testing::contains;
using shoal::testing::evaluate_directly;
using shoal::testing::value_at;
using std::numbers::e;
using std::numbers::pi;

constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Problem sized(const std::string& name, std::size_t dim) {
  return builtin_problem(name, {.dim = static_cast<int>(dim)});
}

std::optional<double> optimum_within(const std::string& name, double lower, double upper) {
  return builtin_problem(name, {.bounds = Bounds{{lower}, {upper}}}).optimum;
}

}  // namespace

TEST_CASE("test functions meet hand-worked values") {
  struct Worked {
    const char* name;
    std::vector<double> x;
    double value;
  };
  const std::vector<Worked> cases = {
      {"sphere", {1, -2, 3}, 14},
      {"sphere", std::vector<double>(1000, 2), 4000},
      {"euclidean", {3, -4}, 5},
      {"bent_cigar", {3, 1, -2}, 9 + 5e6},
      {"elliptic", {1, 2, 3}, 1 + 4e3 + 9e6},
      {"elliptic", {3}, 9},
      {"hgbat", {1, 2}, 4 + 5.5 / 2 + 0.5},
      {"hgbat", {0, 0, 0}, 0.5},
      {"rosenbrock", {2, 3, -1}, 100 + 1 + 10000 + 4},
      {"rosenbrock", std::vector<double>(34, 0), 33},
      {"griewank", {pi, 0, 0, 2 * pi / 3}, 13 * pi * pi / 9 / 4000 + 0.5 + 1},
      {"rastrigin", {0.5, -1, 0.25}, 20.25 + 1 + 10.0625},
      {"ackley", {0.5, -0.5}, 20 - 20 * std::exp(-0.1) - 1 / e + e},
      {"schwefel_2_21", {1, -7, 3}, 7},
      {"schwefel_2_22", {2, -3, 0.5}, 5.5 + 3},
      {"schwefel_2_26", {pi * pi / 4, -9 * pi * pi / 4}, 2 * 418.9828872724338 - 10 * pi * pi / 4},
      {"step", {0.49, 0.5, -0.5, -1.6}, 0 + 1 + 0 + 4},
      {"quartic", {1, -1, 0.5}, 1 + 2 + 3.0 / 16},
      {"dixon_price", {3, 2, -1}, 4 + 2 * 25 + 3 * 0},
      {"dixon_price", {3}, 4},
      // y = 1.5, 4.5, 0
      {"penalized", {1, 13, -5}, pi / 3 * (10 + 0.25 * 11 + 12.25 * 1 + 1) + 100 * 81},
      {"penalized2", {0.5, -7, 1.25}, 0.1 * (1 + 0.25 * 1 + 64 * 1.5 + 0.0625 * 2) + 100 * 16},
  };
  for (const auto& [name, x, value] : cases) {
    INFO(name << " in dimension " << x.size());
    const Problem problem = sized(name, x.size());
    CHECK(value_at(problem, x) == Approx(value).epsilon(1e-14));
    CHECK(evaluate_directly<float>(problem, x).value == Approx(value).epsilon(2e-6));
    CHECK(evaluate_directly(problem, x).violation == 0);
  }
}

TEST_CASE("only the quartic adds its noise") {
  CHECK(evaluate_directly(sized("quartic", 2), {1, 1}, 0.25).value == 3.25);
  CHECK(evaluate_directly(sized("sphere", 2), {1, 1}, 0.25).value == 2);
}

TEST_CASE("a shift moves the exact optimum into the inner 80% of the box") {
  for (const shoal::ProblemInfo& info : shoal::problems()) {
    if (!info.can_shift) continue;
    for (const int dim : {2, 33}) {
      INFO(info.name << " in dimension " << dim);
      const Problem problem = builtin_problem(info.name, {.dim = dim, .bounds = Bounds{{10}, {20}}, .shift = 7});
      const std::vector<double>& shift = problem.objective.catalogue->shift;
      CHECK(std::ranges::min(shift) >= 11);
      CHECK(std::ranges::max(shift) <= 19);
      CHECK(problem.optimum == 0.0);
      // Dixon-Price alone has an irrational optimum.
      const bool exact = info.name != "dixon_price";
      CHECK(std::abs(value_at(problem, shift)) <= (exact ? 0 : 1e-27));
      CHECK(std::abs(evaluate_directly<float>(problem, shift).value) <= (exact ? 0 : 1e-10));
      CHECK(value_at(problem, std::vector<double>(dim, 10)) > 0.1);
    }
  }
}

TEST_CASE("a shift depends on its seed alone and fills its range") {
  const auto shift_of = [](std::uint64_t seed) {
    return builtin_problem("sphere", {.dim = 1000, .shift = seed}).objective.catalogue->shift;
  };
  CHECK(shift_of(1) == shift_of(1));
  CHECK(shift_of(1) != shift_of(2));
  CHECK(shift_of(1) != shift_of(1 + (std::uint64_t{1} << 32)));
  CHECK(std::ranges::min(shift_of(1)) < -79);
  CHECK(std::ranges::max(shift_of(1)) > 79);
}

TEST_CASE("Schwefel 2.26 is 0 at its optimum and negative only where no optimum is claimed") {
  const Problem problem = sized("schwefel_2_26", 1);
  CHECK(value_at(problem, {420.9687462275036}) == 0);
  double lowest = unbounded;
  for (int x = -525; x <= 666; ++x) lowest = std::min(lowest, value_at(problem, {static_cast<double>(x)}));
  CHECK(lowest > 0);
  CHECK(value_at(problem, {-526}) < 0);
  CHECK(value_at(problem, {667}) < 0);
  CHECK(optimum_within("schwefel_2_26", -525, 666) == 0.0);
  CHECK_FALSE(optimum_within("schwefel_2_26", -526, 500));
  CHECK_FALSE(optimum_within("schwefel_2_26", 0, 667));
}

TEST_CASE("a NaN coordinate or an overflow never gives a finite value") {
  for (const shoal::ProblemInfo& info : shoal::problems()) {
    INFO(info.name);
    std::vector<double> x(info.default_dim, 1);
    x[0] = not_a_number;
    CHECK_FALSE(std::isfinite(value_at(builtin_problem(info.name), x)));
  }
  CHECK(value_at(sized("schwefel_2_22", 1000), std::vector<double>(1000, 9)) == unbounded);
}

TEST_CASE("the spring gives the published weights and its violations") {
  const Problem spring = builtin_problem("spring");
  const shoal::Evaluation published = evaluate_directly(spring, {0.0518437, 0.359896, 11.1458});
  CHECK(published.value == Approx(0.0127162).margin(5e-8));
  CHECK(published.violation == 0);
  const shoal::Evaluation best = evaluate_directly(spring, {0.051689061, 0.356717736, 11.288966});
  CHECK(best.value == Approx(*spring.optimum).margin(5e-9));
  CHECK(best.violation == Approx(4e-9).margin(1e-9));
  // Deflection and outer diameter fail; then shear stress and surge frequency.
  CHECK(evaluate_directly(spring, {1, 2, 2}).violation == Approx(1 - 16.0 / 71785 + 1).epsilon(1e-14));
  CHECK(evaluate_directly(spring, {0.05, 1, 10}).violation ==
        Approx(3.95 / (12566 * 1.1875e-4) + 1 / 12.77 - 1 + 0.29775).epsilon(1e-14));
  CHECK(evaluate_directly(spring, {0.5, 0.5, 5}).violation == unbounded);
  CHECK(evaluate_directly(spring, {0, 0, 5}).violation == unbounded);
}

TEST_CASE("every listed problem builds with its defaults") {
  CHECK(shoal::problems().size() == 17 + 1 + 6 + 12);
  for (const shoal::ProblemInfo& info : shoal::problems()) {
    INFO(info.name);
    const Problem problem = builtin_problem(info.name);
    CHECK(problem.name == info.name);
    CHECK(problem.bounds.dim() == info.default_dim);
    CHECK(problem.data_source == (info.name.starts_with("cec") ? "generated" : ""));
    CHECK(value_at(problem, problem.bounds.upper) > problem.optimum.value());
  }
  CHECK(builtin_problem("rastrigin").bounds.lower == std::vector<double>(30, -5.12));
}

TEST_CASE("bounds set the dimension, and drop an optimum that they exclude") {
  const Bounds three{{0, 1, 2}, {1, 2, 3}};
  CHECK(builtin_problem("sphere", {.bounds = three}).bounds.upper == three.upper);
  CHECK(builtin_problem("sphere", {.dim = 2, .bounds = Bounds{{-1}, {4}}}).bounds.upper == std::vector<double>{4, 4});
  CHECK(optimum_within("sphere", 0, 1) == 0.0);
  CHECK_FALSE(optimum_within("sphere", 1, 2));
  CHECK_FALSE(optimum_within("rosenbrock", -1, 0.5));
  CHECK_FALSE(optimum_within("cec2022_f1", -1, 1));
  CHECK_FALSE(optimum_within("spring", -20, 20));
}

TEST_CASE("bad options are refused with the value and what is allowed") {
  CHECK_THROWS_AS(builtin_problem("rastrign"), shoal::InvalidInput);
  CHECK_THROWS_WITH(builtin_problem("rastrign"), contains("did you mean 'rastrigin'"));
  CHECK_THROWS_WITH(sized("sphere", 0), contains("dimension 0") && contains("1 to 1000000"));
  CHECK_THROWS_WITH(sized("rosenbrock", 1), contains("2 to 1000000"));
  CHECK_THROWS_WITH(sized("spring", 4), contains("must be 3"));
  CHECK_THROWS_WITH(sized("cec2008_f1", 1001), contains("1 to 1000"));
  CHECK_THROWS_WITH(sized("cec2022_f1", 30), contains("2, 10 or 20"));
  CHECK_THROWS_WITH(sized("cec2022_f7", 2), contains("be 10 or 20"));
  for (const char* name : {"schwefel_2_26", "spring", "cec2008_f1", "cec2022_f1"}) {
    CHECK_THROWS_WITH(builtin_problem(name, {.shift = 1}), contains("takes no shift"));
  }
  CHECK_THROWS_WITH(builtin_problem("sphere", {.data = "here"}), contains("takes no data folder ('here')"));
  CHECK_THROWS_WITH(builtin_problem("sphere", {.dim = 3, .bounds = Bounds::cube(2, 0, 1)}), contains("2 ranges"));
  for (const Bounds& bad :
       {Bounds{{2}, {1}}, Bounds{{not_a_number}, {1}}, Bounds{{0}, {unbounded}}, Bounds{{0}, {}}, Bounds{}}) {
    CHECK_THROWS_AS(builtin_problem("sphere", {.bounds = bad, .shift = 1}), shoal::InvalidInput);
  }
}
