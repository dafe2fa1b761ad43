#include <cmath>
#include <limits>
#include <numbers>
#include <random>
#include <vector>

#include "maths_by_name.hpp"
#include "testing.hpp"

namespace {

using shoal::testing::apply_maths;
using shoal::testing::Maths;
using Exact = long double;

constexpr int samples = 20'000;

Exact exact_sin_pi(Exact x) {
  const Exact whole = std::round(x);
  return std::sin(std::numbers::pi_v<Exact> * (x - whole)) * (std::fmod(whole, 2) == 0 ? 1 : -1);
}

struct Subject {
  Maths function;
  const char* name;
  double bound;  // in ULP
  double range_f64;
  double range_f32;
  Exact (*exact)(Exact, Exact);
};

constexpr double all = std::numeric_limits<double>::max();
constexpr double all_f32 = std::numeric_limits<float>::max();

constexpr Subject subjects[] = {
    {Maths::sin, "sin", 2.5, 1e12, 1e5, [](Exact a, Exact) { return std::sin(a); }},
    {Maths::cos, "cos", 2.5, 1e12, 1e5, [](Exact a, Exact) { return std::cos(a); }},
    {Maths::sin_pi, "sin_pi", 2.5, 0x1p51, 0x1p22, [](Exact a, Exact) { return exact_sin_pi(a); }},
    {Maths::cos_pi, "cos_pi", 1.5, 0x1p51, 0x1p22, [](Exact a, Exact) { return exact_sin_pi(a + 0.5L); }},
    {Maths::exp, "exp", 1.2, all, all_f32, [](Exact a, Exact) { return std::exp(a); }},
    {Maths::log, "log", 1.5, all, all_f32, [](Exact a, Exact) { return std::log(a); }},
    {Maths::pow, "pow", 2, all, all_f32, [](Exact a, Exact b) { return std::pow(a, b); }},
    {Maths::tan, "tan", 4, 1e12, 1e5, [](Exact a, Exact) { return std::tan(a); }},
    {Maths::atan2, "atan2", 2.5, all, all_f32, [](Exact a, Exact b) { return std::atan2(a, b); }},
    {Maths::asin, "asin", 3, all, all_f32, [](Exact a, Exact) { return std::asin(a); }},
    {Maths::acos, "acos", 3, all, all_f32, [](Exact a, Exact) { return std::acos(a); }},
    {Maths::sinh, "sinh", 2.5, all, all_f32, [](Exact a, Exact) { return std::sinh(a); }},
    {Maths::cosh, "cosh", 2, all, all_f32, [](Exact a, Exact) { return std::cosh(a); }},
    {Maths::tanh, "tanh", 4, all, all_f32, [](Exact a, Exact) { return std::tanh(a); }},
    {Maths::log2, "log2", 0.6, all, all_f32, [](Exact a, Exact) { return std::log2(a); }},
    {Maths::log10, "log10", 0.6, all, all_f32, [](Exact a, Exact) { return std::log10(a); }},
    {Maths::round_away, "round", 0, all, all_f32, [](Exact a, Exact) { return std::round(a); }},
};

template <class Real>
struct Arguments {
  std::vector<Real> a;
  std::vector<Real> b;

  void add(double first, double second) {
    a.push_back(static_cast<Real>(first));
    b.push_back(static_cast<Real>(second));
  }
};

// Every pair of edge values; then everyday sizes, all sizes, multiples of pi / 2, and powers that nearly overflow.
template <class Real>
Arguments<Real> arguments() {
  using Limits = std::numeric_limits<Real>;
  const double log_max = std::log(Limits::max());
  std::vector<double> edges;
  for (const double size : std::initializer_list<double>{0, Limits::denorm_min(), Limits::min(), 0.5, 1, 2, 2.5, 3,
                                                         1 / Limits::epsilon() + 1, log_max + 0.5, Limits::max(),
                                                         Limits::infinity(), Limits::quiet_NaN()}) {
    edges.insert(edges.end(), {size, -size});
  }
  Arguments<Real> result;
  for (const double a : edges) {
    for (const double b : edges) result.add(a, b);
  }
  std::mt19937_64 random(1);
  const auto signed_unit = [&] { return static_cast<double>(random() >> 11) * 0x1p-52 - 1; };
  for (int k = 0; k < samples / 5; ++k) {
    result.add(2 * signed_unit(), 2 * signed_unit());
    result.add(1.1 * log_max * signed_unit(), std::round(20 * signed_unit()));
    result.add(std::exp(1.05 * log_max * signed_unit() - 0.05 * log_max) * signed_unit(), signed_unit());
    result.add(std::round(std::exp(28 * std::abs(signed_unit()))) * std::numbers::pi / 2, signed_unit());
    const double base = 1.1 + 0.5 * signed_unit();
    result.add(base, 1.05 * log_max * signed_unit() / std::log(base));
  }
  return result;
}

template <class Real>
bool same_bits(Real a, Real b) {
  return (std::isnan(a) && std::isnan(b)) || (a == b && std::signbit(a) == std::signbit(b));
}

// In units of the last place of `scale`.
template <class Real>
double error_of(Real found, Exact exact, Exact scale) {
  using Limits = std::numeric_limits<Real>;
  const auto rounded = static_cast<Real>(exact);
  if (!std::isfinite(rounded) || !std::isfinite(found)) return same_bits(found, rounded) ? 0 : all;
  const int exponent = std::max(std::ilogb(scale), Limits::min_exponent - 1);
  return static_cast<double>(std::abs(found - exact) / std::ldexp(Exact{Limits::epsilon()}, exponent));
}

}  // namespace

TEMPLATE_TEST_CASE("each function keeps its error bound against long double", "[maths]", double, float) {
  const Arguments<TestType> in = arguments<TestType>();
  // Where long double is no wider than double, the reference has an error of its own.
  const double slack = sizeof(Exact) == sizeof(TestType) ? 2 : 0;
  for (const Subject& subject : subjects) {
    const double range = sizeof(TestType) == 8 ? subject.range_f64 : subject.range_f32;
    const bool half_turns = subject.function == Maths::sin_pi || subject.function == Maths::cos_pi;
    double worst = 0;
    std::size_t at = 0;
    for (std::size_t k = 0; k < in.a.size(); ++k) {
      if (std::isfinite(in.a[k]) && std::abs(in.a[k]) > range) continue;
      const Exact exact = subject.exact(in.a[k], in.b[k]);
      const TestType found = apply_maths(subject.function, in.a[k], in.b[k]);
      double error = error_of(found, exact, subject.function == Maths::cos_pi ? 1 : exact);
      if (exact == 0 && !half_turns && !same_bits(found, static_cast<TestType>(exact))) error = all;
      if (error > worst) std::tie(worst, at) = std::pair(error, k);
    }
    INFO(subject.name << " at " << std::hexfloat << in.a[at] << ", " << in.b[at]);
    CHECK(worst <= subject.bound + slack);
  }
}

TEMPLATE_TEST_CASE("sines and cosines stay in [-1, 1] for any finite argument", "[maths]", double, float) {
  std::vector<TestType> in = arguments<TestType>().a;
  for (int k = 0; k < 5000; ++k) in.push_back(TestType(0.5) - k * k * std::numeric_limits<TestType>::epsilon());
  for (const Maths function : {Maths::sin, Maths::cos, Maths::sin_pi, Maths::cos_pi}) {
    int outside = 0;
    for (const TestType x : in) outside += std::isfinite(x) && !(std::abs(apply_maths(function, x, x)) <= 1);
    CHECK(outside == 0);
  }
}

TEMPLATE_TEST_CASE("the values that optima rest on are exact", "[maths]", double, float) {
  const auto at = [](Maths function, double a, double b = 0) { return apply_maths<TestType>(function, a, b); };
  CHECK(at(Maths::cos_pi, 0) == 1);
  CHECK(at(Maths::cos_pi, 0.5) == 0);
  CHECK(at(Maths::cos_pi, -3) == -1);
  CHECK(at(Maths::sin_pi, 3) == 0);
  CHECK(at(Maths::sin_pi, 0.5) == 1);
  CHECK(at(Maths::sin_pi, 1.5) == -1);
  CHECK(at(Maths::cos, 0) == 1);
  CHECK(at(Maths::exp, 0) == 1);
  CHECK(at(Maths::log, 1) == 0);
  CHECK(at(Maths::log2, 1024) == 10);
  CHECK(at(Maths::log10, 1000) == 3);
  int inexact_powers = 0;
  for (int base = -100; base <= 100; ++base) {
    double power = 1;
    for (int k = 0; k < 60 && std::abs(power) < 2 / std::numeric_limits<TestType>::epsilon(); ++k, power *= base) {
      inexact_powers += at(Maths::pow, base, k) != power;
    }
  }
  CHECK(inexact_powers == 0);
}

TEMPLATE_TEST_CASE("AVX2 lanes give the bits of single numbers", "[avx2]", double, float) {
#ifdef SHOAL_TEST_AVX2
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) shoal::testing::skip("this CPU has no AVX2");
  constexpr std::size_t lanes = 32 / sizeof(TestType);
  const Arguments<TestType> in = arguments<TestType>();
  for (const Subject& subject : subjects) {
    int differences = 0;
    for (std::size_t k = 0; k + lanes <= in.a.size(); k += lanes) {
      TestType out[lanes];
      shoal::testing::apply_avx2(subject.function, &in.a[k], &in.b[k], out);
      for (std::size_t l = 0; l < lanes; ++l) {
        differences += !same_bits(out[l], apply_maths(subject.function, in.a[k + l], in.b[k + l]));
      }
    }
    INFO(subject.name);
    CHECK(differences == 0);
  }
#else
  shoal::testing::skip("not an x86-64 build");
#endif
}
