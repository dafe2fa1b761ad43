#include <cmath>
#include <limits>
#include <numbers>

#include <shoal/errors.hpp>
#include <shoal/formula.hpp>

#include "direct.hpp"
#include "testing.hpp"

namespace {

using shoal::add_constraint;
using shoal::Bounds;
using shoal::formula_problem;
using shoal::Problem;
using shoal::testing::contains;
using shoal::testing::evaluate_directly;
using shoal::testing::repeated;
using shoal::testing::value_at;

constexpr double infinity = std::numeric_limits<double>::infinity();

double value_of(const std::string& formula, const std::vector<double>& x = {2, 3, 5, 7, 11}) {
  return value_at(formula_problem(formula, Bounds::cube(static_cast<int>(x.size()), -1, 1)), x);
}

double violation_of(const std::vector<std::string>& constraints) {
  Problem problem = formula_problem("0", Bounds::cube(2, -5, 5));
  for (const std::string& constraint : constraints) add_constraint(problem, constraint);
  return evaluate_directly(problem, {2, 3}).violation;
}

// The message's last two lines.
auto points_at(const std::string& formula, int column) {
  return Catch::Matchers::EndsWith("\n  " + formula + "\n  " + std::string(column, ' ') + "^");
}

}  // namespace

TEST_CASE("formulas meet hand-worked values") {
  const std::vector<std::pair<std::string, double>> cases = {
      // Precedence and grouping, at x = (2, 3, 5, 7, 11).
      {"1 + x[0]*x[1] - x[2]/x[0]", 4.5},
      {"x[4] - x[1] - x[0]", 6},
      {"24 / x[0] / x[1]", 4},
      {"-x[0]^2", -4},
      {"x[0]^x[1]^x[0]", 512},
      {"2^3^2 + x[0]**3", 520},
      {"x[0]^-2 - -+-1", -0.75},
      {"x[4] - (x[0]+x[1]) / (x[3]-x[2])", 8.5},
      {" \t.5e1 +\r\n 2. + 25E-2 ", 7.25},
      {"(-x[0])^x[1] + (-x[1])^3 + x[0]^0 + (x[0]+x[3])^0.5", -8 - 27 + 1 + 3},
      {"x[0]^20 + 10^6", 2048576},
      {"n + x[n-1] + x[(n-1)/2] + x[floor(n/3)]", 5 + 11 + 5 + 3},
      {"min(x[2], x[0], x[1]) + max(x[0], 4)", 6},
      {"floor(-x[1]/2) + 10*ceil(x[1]/2) + 100*round(x[2]/2) + round(-x[2]/2)", -2 + 20 + 300 - 3},
      {"abs(-x[1]) + sign(-x[0]) + sign(x[0]-2) + mod(-x[3], x[2])", 3 - 1 + 0 + 3},
      // The range of i.
      {"sum(x[i])", 28},
      {"prod(x[i])", 2310},
      {"sum(x[i+1] - x[i])", 9},
      {"sum(x[i+1])", 26},
      {"sum(i*x[i-1])", 2 + 6 + 15 + 28 + 55},
      {"sum(x[2*i])", 18},
      {"sum(x[2*i]*x[i*2+1])", 6 + 35},
      {"sum(i*x[n-1-i])", 7 + 10 + 9 + 8},
      {"sum(i*x[-2*i+7])", 2 * 7 + 3 * 3},
      {"sum(i) + sum(x[0])", 20},
      {"sum((-1)^i * 3^i)", 1 - 3 + 9 - 27 + 81},
      {"sum(x[i+5]) + 10*prod(x[i]*x[i+9])", 10},
      {"sum((x[i] - sum(x[i]) + 23)^2)", 9 + 4 + 0 + 4 + 36},
      {"max(-x[i]) + 10*min(abs(x[i]-8))", 8},
      {"sum(max(x[i], 5))", 33},
      {"sum(100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)", 100 * (1 + 16 + 324 + 1444) + 1 + 4 + 16 + 36},
  };
  for (const auto& [formula, value] : cases) {
    INFO(formula);
    CHECK(value_of(formula) == value);
    CHECK(evaluate_directly<float>(formula_problem(formula, Bounds::cube(5, 0, 1)), {2, 3, 5, 7, 11}).value == value);
  }
  CHECK(value_of("sum((x[i]-10)^2)", {1, 1, 1, 1, 1}) == 405);
}

TEST_CASE("each function's name reaches that function, for a variable and for a constant") {
  constexpr double x = 0.3;
  const std::vector<std::pair<std::string, double>> cases = {
      {"sin(#)", std::sin(x)},
      {"cos(#)", std::cos(x)},
      {"tan(#)", std::tan(x)},
      {"asin(#)", std::asin(x)},
      {"acos(#)", std::acos(x)},
      {"atan(#)", std::atan(x)},
      {"sinh(#)", std::sinh(x)},
      {"cosh(#)", std::cosh(x)},
      {"tanh(#)", std::tanh(x)},
      {"exp(#)", std::exp(x)},
      {"e^#", std::exp(x)},
      {"log(#)", std::log(x)},
      {"ln(#)", std::log(x)},
      {"log2(#)", std::log2(x)},
      {"log10(#)", std::log10(x)},
      {"sqrt(#)", std::sqrt(x)},
      {"pow(#, 1.7)", std::pow(x, 1.7)},
      {"atan2(#, -2)", std::atan2(x, -2)},
      {"pi*#", std::numbers::pi * x},
  };
  for (const auto& [pattern, value] : cases) {
    INFO(pattern);
    const std::size_t at = pattern.find('#');
    const double of_variable = value_of(std::string(pattern).replace(at, 1, "x[0]"), {x});
    CHECK(of_variable == Approx(value).epsilon(1e-15));
    CHECK(of_variable == value_of(std::string(pattern).replace(at, 1, "0.3"), {x}));
  }
}

TEST_CASE("no function hides a NaN") {
  for (const std::string formula : {"(-x[0])^1.5", "min(log(-x[0]), 1)", "min(1, log(-x[0]))", "max(log(-x[0]), 1)",
                                    "max(1, log(-x[0]))", "max(log(4-x[i]))", "min(log(x[i]-4))", "sign(log(-x[0]))"}) {
    INFO(formula);
    CHECK(std::isnan(value_of(formula)));
  }
}

TEST_CASE("a sum adds in the order of the built-in functions") {
  std::vector<double> x(1000);
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::sin(j);
  CHECK(value_of("sum(x[i]^2)", x) == value_at(shoal::builtin_problem("sphere", {.dim = 1000}), x));
}

TEST_CASE("constraints add up what they lack") {
  CHECK(violation_of({"x[0] + x[1] >= 1", "x[0] <= 2"}) == 0);
  CHECK(violation_of({"x[0] >= 6"}) == 4);
  CHECK(violation_of({"sum(x[i]) <= 0.5", "7 <= prod(x[i])", "x[0] >= -10"}) == 5.5);
  CHECK(violation_of({"x[0] = 2.00005"}) == 0);
  CHECK(violation_of({"sum(x[i]) = 6", "x[1] == 1"}) == Approx(3 - 2e-4).epsilon(1e-15));
  CHECK(violation_of({"sqrt(-x[0]) <= 1", "x[0] <= 9"}) == infinity);
  CHECK(violation_of({"log(-x[0]) = 1"}) == infinity);
}

TEST_CASE("a constraint joins any problem and leaves its copies alone") {
  const Problem shifted = shoal::builtin_problem("sphere", {.dim = 2, .shift = 1});
  Problem constrained = shifted;
  add_constraint(constrained, "x[0] >= 6");
  CHECK(evaluate_directly(constrained, {2, 3}).violation == 4);
  CHECK(value_at(constrained, {2, 3}) == value_at(shifted, {2, 3}));
  CHECK(evaluate_directly(shifted, {2, 3}).violation == 0);
  CHECK(constrained.identity != shifted.identity);
  CHECK_FALSE(constrained.optimum);
  CHECK_THROWS_AS(add_constraint(constrained, "sum(x[i]) >= x[2]"), shoal::InvalidInput);
  CHECK(evaluate_directly(constrained, {2, 3}).violation == 4);

  Problem spring = shoal::builtin_problem("spring");
  const double own = evaluate_directly(spring, {1, 2, 2}).violation;
  add_constraint(spring, "x[2] = 3");
  spring.equality_tolerance = 0.5;
  CHECK(evaluate_directly(spring, {1, 2, 2}).violation == own + 0.5);

  Problem host = shoal::make_problem([](std::span<const double> x) { return x[0]; }, Bounds::cube(1, 0, 9));
  add_constraint(host, "x[0] <= 1");
  CHECK(evaluate_directly(host, {3}).violation == 2);
  CHECK(value_at(host, {3}) == 0);
}

TEST_CASE("a mistake is named and has a caret under it") {
  struct Mistake {
    std::string formula;
    int column;
    std::string cause;
  };
  const std::vector<Mistake> mistakes = {
      {"", 0, "ends here"},
      {"x[0] + * 2", 7, "found '*'"},
      {"2x[0]", 1, "expected an operator"},
      {"1.2.3", 3, "expected an operator"},
      {"(1 + 2", 6, "')'"},
      {"1 + 2)", 5, "closes nothing"},
      {"x[1)", 3, "']'"},
      {"1 + sqr(2)", 4, "did you mean 'sqrt'"},
      {"x1 + y", 0, "the variables are x[0]"},
      {"x^2", 1, "as in x[0]"},
      {"sin 1", 4, "'('"},
      {"1 + sin(1, 2)", 4, "sin takes 1 argument, not 2"},
      {"pow(2)", 0, "pow takes 2 arguments, not 1"},
      {"max(x[0])", 0, "2 or more"},
      {"x[0] + x[5]", 9, "x[5] does not exist: with n = 5"},
      {"x[-1]", 2, "from 0 to 4"},
      {"x[n/2]", 2, "x[2.5]"},
      {"x[0/0]", 2, "subscript"},
      {"x[x[0]]", 2, "linear in i"},
      {"sum(x[i*i])", 6, "linear in i"},
      {"sum(x[i/2])", 6, "0.5*i"},
      {"sum(x[i+1e10])", 6, "at most 10000000"},
      {"sum(x[i]) + x[i]", 14, "only inside sum"},
      {"1e999", 0, "too large"},
      {"x[0] <= 1", 5, "belongs in a constraint"},
  };
  for (const auto& [formula, column, cause] : mistakes) {
    CHECK_THROWS_WITH(value_of(formula), contains(cause) && points_at(formula, column));
  }
  CHECK_THROWS_WITH(violation_of({"x[0]"}), contains("<=, >= or =") && points_at("x[0]", 4));
  CHECK_THROWS_WITH(violation_of({"x[0] < 1"}), contains("<=, >= or =") && points_at("x[0] < 1", 5));
  CHECK_THROWS_WITH(violation_of({"0 <= x[0] <= 1"}), contains("one comparison") && points_at("0 <= x[0] <= 1", 10));
  CHECK_THROWS_WITH(value_of("1\t+\n2 \xE2\x88\x92 3\x1B"), contains("ASCII") && points_at("1 + 2 ? 3?", 6));
  CHECK_THROWS_WITH(value_of(repeated("1+", 500) + "$" + repeated("+1", 500)),
                    points_at("..." + repeated("1+", 25) + "$" + repeated("+1", 24) + "+...", 53));
  CHECK_THROWS_AS(formula_problem("1", Bounds{{2}, {1}}), shoal::InvalidInput);
}

TEST_CASE("formulas work up to their limits and are refused beyond") {
  const int terms = shoal::max_formula_length / 5;
  CHECK(value_of(repeated("+x[1]", terms)) == 3 * terms);
  CHECK_THROWS_WITH(value_of(repeated("+x[1]", terms) + " "), contains("1000001 characters; the limit is 1000000"));

  const int depth = shoal::max_formula_nesting;
  CHECK(value_of(repeated("(x[0]-", depth - 1) + "(1" + repeated(")", depth)) == 1);
  for (const std::string opening : {"(", "-", "2^", "sin(", "x["}) {
    CHECK_THROWS_WITH(value_of(repeated(opening, 100'000)), contains("nested more than 200"));
  }

  CHECK(value_of(repeated("+sum(x[i])", 64)) == 64 * 28);
  CHECK_THROWS_WITH(value_of(repeated("+sum(x[i])", 65)), contains("can hold 64 sums"));

  // A balanced tree needs the deepest stack.
  std::string tree = "i";
  for (int level = 0; level < 17; ++level) tree.append("+" + tree).insert(0, "(").append(")");
  CHECK(value_of("sum(" + tree + ")") == 10 << 17);
}
