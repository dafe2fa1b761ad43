#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <shoal/detail/report/records.hpp>

namespace shoal::detail::study {

// Samples may hold infinities but no NaN. A statistic of an empty sample is NaN.
using Sample = std::vector<double>;

struct Spread {
  double least = 0;
  double lower_quartile = 0;
  double median = 0;
  double upper_quartile = 0;
  double greatest = 0;
};

double quantile(Sample sample, double share);  // interpolated linearly, as by NumPy
double median(Sample sample);
Spread spread_of(const Sample& sample);
double mean(const Sample& sample);
double standard_error(const Sample& sample);  // of the mean; NaN for fewer than two values
double geometric_mean(const Sample& sample);

// From 1 for the least; ties share the mean of their ranks.
Sample ranks_of(const Sample& sample);

struct RankSumTest {
  double u = 0;  // pairs in which the first sample is greater, ties counting half
  bool first_is_lower = false;
  double p = 1;  // two-sided
};

// Wilcoxon, Mann and Whitney's test, by the normal approximation with corrections for ties and continuity.
RankSumTest rank_sum_test(const Sample& first, const Sample& second);

struct FriedmanTest {
  Sample mean_ranks;
  double chi_squared = 0;  // corrected for ties
  double p = 1;
};

// Each block holds one value for each treatment.
FriedmanTest friedman_test(const std::vector<Sample>& blocks);

Sample holm_adjusted(const Sample& p_values);

// Pennycook, Sewall and Lee's metric: the harmonic mean, or 0 if a platform is unsupported (efficiency 0).
double performance_portability(const Sample& efficiencies);

struct Attempt {
  std::optional<std::int64_t> hit;  // the evaluation that met the target
  std::int64_t evaluations = 0;
};

// Evaluations spent for each success; infinite without one.
double expected_running_time(const std::vector<Attempt>& attempts);

inline constexpr double centre_bias_limit = 10;

// The geometric mean of shifted over unshifted error, a pair a function, each error floored at solved_error.
double centre_bias(const Sample& shifted, const Sample& unshifted);

enum class Verdict { reproduces, better, worse };

// Our mean against a published one; lower is better.
Verdict judge(double ours, double published, const Tolerance& tolerance);

}  // namespace shoal::detail::study
