// The catalogue evaluated on one thread, without a back end, and helpers for text.
#pragma once

#include <iterator>
#include <sstream>
#include <string>
#include <vector>

#include <shoal/problem.hpp>

namespace shoal::testing {

template <class Real = double>
Evaluation evaluate_directly(const Problem& problem, const std::vector<double>& x, double noise = 0);

inline double value_at(const Problem& problem, const std::vector<double>& x) {
  return evaluate_directly(problem, x).value;
}

inline std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int k = 0; k < count; ++k) all += text;
  return all;
}

inline std::vector<double> numbers_in(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<double>(stream), {}};
}

}  // namespace shoal::testing
