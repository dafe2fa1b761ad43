// The catalogue evaluated on one thread, without a back end.
#pragma once

#include <vector>

#include <shoal/problem.hpp>

namespace shoal::testing {

template <class Real = double>
Evaluation evaluate_directly(const Problem& problem, const std::vector<double>& x, double noise = 0);

inline double value_at(const Problem& problem, const std::vector<double>& x) {
  return evaluate_directly(problem, x).value;
}

}  // namespace shoal::testing
