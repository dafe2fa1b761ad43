// Expected values that are not worked by hand are SciPy 1.17's and NumPy's.
#include <cmath>
#include <limits>

#include <shoal/detail/report/cec_protocol.hpp>
#include <shoal/detail/report/statistics.hpp>
#include <shoal/detail/report/wording.hpp>

#include "testing.hpp"

namespace shoal::detail::study {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

auto near(double expected) { return Catch::Matchers::WithinRel(expected, 1e-12); }

void check_all(const Sample& found, const Sample& expected) {
  REQUIRE(found.size() == expected.size());
  for (std::size_t k = 0; k < found.size(); ++k) CHECK_THAT(found[k], near(expected[k]));
}

TEST_CASE("quantiles, ranks and means agree with NumPy and SciPy") {
  const Sample sample{7, 1, 4, 4, 10, 2.5};
  const Spread spread = spread_of(sample);
  check_all({spread.least, spread.lower_quartile, spread.median, spread.upper_quartile, spread.greatest},
            {1, 2.875, 4, 6.25, 10});
  check_all(ranks_of(sample), {5, 1, 3.5, 3.5, 6, 2});
  CHECK_THAT(geometric_mean(sample), near(3.754277222599549));
  CHECK_THAT(standard_error(sample), near(1.3275918047351754));
  CHECK(median({1, 2, infinity}) == 2);
  CHECK(median({1, infinity, infinity, infinity}) == infinity);
  CHECK(std::isnan(median({})));
}

TEST_CASE("the rank-sum test agrees with scipy.stats.mannwhitneyu") {
  const auto check = [](const Sample& first, const Sample& second, double u, double p) {
    const RankSumTest test = rank_sum_test(first, second);
    CHECK(test.u == u);
    CHECK_THAT(test.p, near(p));
    CHECK_THAT(rank_sum_test(second, first).p, near(p));
  };
  check({1.1, 2.2, 3.3, 4.4, 5.5}, {2.5, 6.1, 7.2, 8.3, 9.4, 10.5}, 3, 0.03576376659097789);
  check({1, 1, 2, 2, 2, 3, 5, 5}, {2, 3, 3, 4, 5, 5, 6, 7, 7}, 13.5, 0.03143637053596466);
  check({1e-8, 1e-8, 1e-8, 1e-8, 1e-8, 1e-8, 1e-8, 3, 4, 9}, {1e-8, 1e-8, 4, 4, 5, 6, 9, 12, infinity, infinity}, 18.5,
        0.013779989128034352);
  check({3}, {1}, 1, 1);
  check({5, 6, 7}, {5, 6, 7}, 4.5, 1);
  CHECK(rank_sum_test({2, 2}, {2, 2, 2}).p == 1);
  CHECK(rank_sum_test({1, 2}, {3, 4}).first_is_lower);
  CHECK_FALSE(rank_sum_test({3, 4}, {1, 2}).first_is_lower);
}

TEST_CASE("Friedman's test agrees with scipy.stats.friedmanchisquare") {
  const FriedmanTest plain = friedman_test({{1, 2, 3}, {1, 2, 3}, {1, 3, 2}, {2, 1, 3}});
  check_all({plain.chi_squared, plain.p}, {4.5, 0.10539922456186433});
  check_all(plain.mean_ranks, {1.25, 2, 2.75});
  const FriedmanTest tied = friedman_test({{1, 1, 3, 4}, {2, 2, 2, 1}, {0.5, 3, 3, 7}, {1, 4, 2, 9}, {6, 6, 8, 8}});
  check_all({tied.chi_squared, tied.p}, {5.642857142857137, 0.13033951406338537});
  check_all(tied.mean_ranks, {1.6, 2.3, 2.8, 3.3});
  CHECK(friedman_test({{1, 1}, {2, 2}}).p == 1);
}

TEST_CASE("Holm's correction keeps the order of its input and never falls") {
  check_all(holm_adjusted({0.01, 0.03, 0.04}), {0.03, 0.06, 0.06});
  check_all(holm_adjusted({0.04, 0.6, 0.01, 0.7}), {0.12, 1, 0.04, 1});
}

TEST_CASE("Pennycook's metric is the harmonic mean, and 0 without a platform") {
  CHECK_THAT(performance_portability({1, 0.5}), near(2.0 / 3));
  CHECK_THAT(performance_portability({0.9, 0.35, 0.6}), near(0.532394366197183));
  CHECK(performance_portability({1, 0}) == 0);
}

TEST_CASE("the expected running time charges failures to the successes") {
  CHECK(expected_running_time({{100, 1000}, {300, 1000}, {std::nullopt, 1000}}) == 700);
  CHECK(expected_running_time({{std::nullopt, 1000}}) == infinity);
}

TEST_CASE("centre bias floors both errors") {
  CHECK_THAT(centre_bias({1e-4, 1}, {0, 1}), near(100));
  CHECK_THAT(centre_bias({1e-9, 0}, {1e-200, 1e-12}), near(1));
}

TEST_CASE("a mean is judged by the rule of its figure") {
  CHECK(judge(2.9, 1, {}) == Verdict::reproduces);
  CHECK(judge(3.1, 1, {}) == Verdict::worse);
  CHECK(judge(0.3, 1, {}) == Verdict::better);
  CHECK(judge(9e-4, 1e-4, {}) == Verdict::reproduces);
  CHECK(judge(1.8e-3, 2e-4, {}) == Verdict::worse);
  CHECK(judge(1e-13, 0, {}) == Verdict::reproduces);
  CHECK(judge(-3e-14, 1e-180, {}) == Verdict::reproduces);
  CHECK(judge(1e-11, 0, {}) == Verdict::worse);
  CHECK(judge(3e-5, 0, {.floor = 1e-4}) == Verdict::reproduces);
  CHECK(judge(72.6, 84.8, {.factor = 1.25}) == Verdict::reproduces);
  CHECK(judge(68.3, 48.1, {.factor = 1.25}) == Verdict::worse);
  CHECK(judge(3.58, 1.92, {.points = 2}) == Verdict::reproduces);
  CHECK(judge(10.6, 8.4, {.points = 2}) == Verdict::worse);
  CHECK(judge(-20, -10, {}) == Verdict::reproduces);
  CHECK(judge(-40, -10, {}) == Verdict::better);
  CHECK(judge(infinity, 1, {}) == Verdict::worse);
}

TEST_CASE("the CEC 2022 protocol's counts and seeds") {
  const std::vector<std::int64_t> ten = cec_protocol::checkpoints(10);
  CHECK(std::vector{ten[0], ten[1], ten[5], ten[10], ten[15]} ==
        std::vector<std::int64_t>{200, 316, 2000, 20'000, 200'000});
  const std::vector<std::int64_t> twenty = cec_protocol::checkpoints(20);
  CHECK(std::vector{twenty[0], twenty[5], twenty[10], twenty[15]} ==
        std::vector<std::int64_t>{125, 2500, 50'000, 1'000'000});
  CHECK(cec_protocol::seed_line(1, 10, 1) == 1);
  CHECK(cec_protocol::seed_line(12, 20, 30) == 720);
}

TEST_CASE("numbers are worded for readers") {
  CHECK(rounded(0.0126652, 5) == "0.012665");
  CHECK(rounded(7.95e8) == "7.95e8");
  CHECK(rounded(1731.38) == "1730");
  CHECK(rounded(9.996e-9) == "1e-8");
  CHECK(grouped(1'234'567) == "1,234,567");
  CHECK(abridged(999'700) == "1M");
  CHECK(duration_text(0.00123) == "1.23 ms");
  CHECK(duration_text(2101) == "2100 s");
  CHECK(slug("../A <b>/c") == "a-b-c");
}

}  // namespace
}  // namespace shoal::detail::study
