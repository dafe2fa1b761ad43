// One functor for a .cpp and a .cu file.
#pragma once

#include <array>
#include <vector>

#include <shoal/functor.hpp>

namespace shoal::testing {

struct Wave {
  double height;

  SHOAL_HOST_DEVICE double operator()(Point x, ArrayView<double> centre, ArrayView<int> weights) const {
    return portable::sum(x.size(), [&](int j) {
      const double offset = x[j] - centre[j];
      return weights[j % weights.size()] * offset * offset + height * portable::sin(offset) * portable::exp(-x[j]);
    });
  }
};

// Static, since the call inside differs with the compiler. The arrays are gone before the problem is used.
static inline Problem wave_problem(int dim) {
  return make_device_problem(Wave{2}, Bounds::cube(dim, -0.1, 2.1), std::vector<double>(dim, 0.3), std::array{1, 5, 2});
}

Problem wave_problem_by_nvcc(int dim);

}  // namespace shoal::testing
