// How the host describes a CEC 2022 function to the kernel.
//
// A function blends one or more components. A component shifts and rotates x, cuts the result into groups, and adds up
// a basic function of each. Scale factors and a hybrid's shuffle are folded into the matrix.
//
//   integers   components; for each: whether it has a matrix, groups; for each of those: BasicFunction, size
//   reals      the minimum; for each component: factor, bias, -1 / (2 D sigma^2), the shift, then the matrix or one
//              scale factor, then a constant for each coordinate
//
// A matrix is padded with zeros to whole blocks of rows, and each block is stored column by column.
#pragma once

#include <cstdint>

namespace shoal::detail {

inline constexpr int cec2022_max_dim = 20;
inline constexpr int cec2022_block_rows = 10;

enum class BasicFunction : std::int32_t {
  zakharov,
  rosenbrock,
  rastrigin,
  bent_cigar,
  discus,
  elliptic,
  ackley,
  griewank,
  hgbat,
  happy_cat,
  levy,
  schaffer_f7,
  schaffer_f6,
  griewank_rosenbrock,
  katsuura,
  schwefel,
};

}  // namespace shoal::detail
