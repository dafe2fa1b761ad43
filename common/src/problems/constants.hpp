// Per-coordinate constants. They come from our own maths, since a C library's last bits differ between machines.
#pragma once

#include <vector>

#include <shoal/detail/kernel/maths.hpp>

namespace shoal::detail {

template <class Constant>
std::vector<double> for_each_coordinate(int dim, Constant constant) {
  std::vector<double> constants(dim);
  for (int j = 0; j < dim; ++j) constants[j] = constant(j);
  return constants;
}

inline std::vector<double> bent_cigar_weights(int dim) {
  return for_each_coordinate(dim, [](int j) { return j == 0 ? 1 : 1e6; });
}

inline std::vector<double> elliptic_weights(int dim) {
  return for_each_coordinate(dim, [&](int j) { return j == 0 ? 1 : pow(1e6, j / (dim - 1.0)); });
}

inline std::vector<double> griewank_frequencies(int dim) {
  return for_each_coordinate(dim, [](int j) { return 1 / (maths::pi * sqrt(j + 1.0)); });
}

}  // namespace shoal::detail
