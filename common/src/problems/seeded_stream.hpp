// The random numbers behind shifts and generated suite data. Published results depend on them, so they never change.
#pragma once

#include <cstdint>
#include <vector>

#include <shoal/problem.hpp>

namespace shoal::detail {

class SeededStream {
 public:
  enum class Use : std::uint32_t { shift, cec2008, cec2022_shift, cec2022_matrix, cec2022_shuffle };

  SeededStream(Use use, std::uint64_t seed) : use_(use), seed_(seed) {}

  std::vector<double> inner_point(const Bounds& bounds);  // uniform in the inner 80% of the box
  std::vector<double> orthogonal_matrix(int dim);         // row after row
  std::vector<int> permutation(int size);

 private:
  double uniform();
  double normal();

  Use use_;
  std::uint64_t seed_;
  std::uint32_t drawn_ = 0;
};

}  // namespace shoal::detail
