#pragma once

#include <cstdint>

namespace shoal::detail {

enum class FunctionKind : std::int32_t {
  none,  // the value is 0 here and comes from the user's code
  sphere,
  euclidean,
  bent_cigar,
  elliptic,
  hgbat,
  rosenbrock,
  griewank,
  rastrigin,
  ackley,
  schwefel_2_21,
  schwefel_2_22,
  schwefel_2_26,
  step,
  quartic,
  dixon_price,
  penalized,
  penalized2,
  spring,
  cec2008,
  cec2022,
  formula,
  otsu,
  network,
};

}  // namespace shoal::detail
