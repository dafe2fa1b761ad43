// What follows from the dimension and the population in CMA-ES. The host works it out.
#pragma once

#include <shoal/detail/kernel/maths.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int largest_full_covariance = 300;  // variables, for covariance=auto

// An evolution path: p = keep * p + gain * (the weighted mean of the better half's steps).
struct Cumulation {
  double keep;
  double gain;
};

struct CmaRates {
  double log_middle;  // the member of rank r, from 1, weighs log_middle - log(r), times one of the next two
  double better_scale;
  double worse_scale;
  double mass;      // mu_eff
  double rank_one;  // c_1
  double rank_mu;   // c_mu
  double loss;      // c_1 + c_mu * (the sum of the weights)
  Cumulation step_path;
  Cumulation shape_path;
  double step_rate;      // c_sigma / d_sigma
  double normal_length;  // the mean length of a standard normal vector
  int share;             // sums over the population are made in chunks of this many members
  int chunks;
};

SHOAL_INLINE Cumulation cumulation(double rate, double mass) { return {1 - rate, sqrt(rate * (2 - rate) * mass)}; }

// Hansen's defaults (The CMA evolution strategy: a tutorial, 2016); for a diagonal covariance, those of Akimoto and
// Hansen (2020). A chunk has at least `least_share` members.
inline CmaRates cma_rates(int dim, int population, bool diagonal, int least_share) {
  const double n = dim;
  CmaRates rates{};
  rates.log_middle = log((population + 1) / 2.0);
  double sums[2]{};
  double squares[2]{};
  for (int rank = 1; rank <= population; ++rank) {
    const double weight = rates.log_middle - log(static_cast<double>(rank));
    sums[weight > 0 ? 0 : 1] += abs(weight);
    squares[weight > 0 ? 0 : 1] += square(weight);
  }
  const double mass = rates.mass = square(sums[0]) / squares[0];
  const double excess = mass + 1 / mass - 2;

  double shape_rate = (4 + mass / n) / (n + 4 + 2 * mass / n);
  if (diagonal) {
    rates.rank_one = 1 / (4 * pow(n + 1, 0.75) + mass / 2);
    rates.rank_mu = (excess + 0.5 * population / (population + 5)) * rates.rank_one;
    shape_rate = sqrt(mass * rates.rank_one) / 2;
  } else {
    rates.rank_one = 2 / (square(n + 1.3) + mass);
    rates.rank_mu = 2 * (excess + 0.25) / (square(n + 2) + mass);
  }
  rates.rank_mu = min(rates.rank_mu, 1 - rates.rank_one);

  double worse_total = min(1 + rates.rank_one / rates.rank_mu, 1 + 2 * square(sums[1]) / squares[1] / (mass + 2));
  // This keeps a full covariance positive definite. A diagonal one is updated in its logarithm.
  if (!diagonal) worse_total = min(worse_total, (1 - rates.rank_one - rates.rank_mu) / (n * rates.rank_mu));
  rates.better_scale = 1 / sums[0];
  rates.worse_scale = worse_total / sums[1];
  rates.loss = rates.rank_one + rates.rank_mu * (1 - worse_total);

  const double step_rate = (mass + 2) / (n + mass + 5);
  rates.step_path = cumulation(step_rate, mass);
  rates.shape_path = cumulation(shape_rate, mass);
  rates.step_rate = step_rate / (1 + step_rate + 2 * max(0.0, sqrt(max(0.0, mass - 1) / (n + 1)) - 1));
  rates.normal_length = sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));

  // No thread's loop is then much longer than the root of the population.
  rates.share = max(least_share, 4 * static_cast<int>(sqrt(static_cast<double>(population)) / 4 + 1));
  rates.chunks = (population + rates.share - 1) / rates.share;
  return rates;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
