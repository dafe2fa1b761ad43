#include "search_space.hpp"

#include <shoal/detail/kernel/swarm.hpp>
#include <shoal/detail/text/text.hpp>

namespace shoal::detail {
namespace {

void check_log_scale(const Bounds& bounds, int j, const Axis* axis) {
  if (axis == nullptr) {
    throw InvalidInput("variable " + std::to_string(j) + " of the log scale does not exist: indices run from 0 to " +
                       std::to_string(bounds.dim() - 1));
  }
  if (bounds.lower[j] > 0) return;
  throw InvalidInput("the bounds " + number_text(bounds.lower[j]) + ":" + number_text(bounds.upper[j]) + " of x[" +
                     std::to_string(j) + "] are not allowed on a log scale: they must lie above 0");
}

}  // namespace

SearchSpace::SearchSpace(const Problem& problem, const SearchBox& box, Precision precision)
    : problem_(problem), box_(box), precision_(precision), logarithmic_(problem.log_scale) {
  const Bounds& bounds = problem.bounds;
  for (int j = 0; j < bounds.dim(); ++j) axes_.push_back({bounds.lower[j], bounds.upper[j], Axis::Kind::real});
  for (const int j : problem.integers)
    axes_[j] = {std::ceil(bounds.lower[j]), std::floor(bounds.upper[j]), Axis::Kind::integer};
  for (int j = 0; j < bounds.dim(); ++j) {
    if (axes_[j].width() == 0) continue;
    free_.push_back(j);
    point_count_ *= axes_[j].kind == Axis::Kind::integer ? axes_[j].width() + 1 : infinity<double>();
  }

  std::ranges::sort(logarithmic_);
  logarithmic_.erase(std::ranges::unique(logarithmic_).begin(), logarithmic_.end());
  for (const int j : logarithmic_) check_log_scale(bounds, j, j >= 0 && j < bounds.dim() ? &axes_[j] : nullptr);
  // Bounds that nearly meet have one logarithm.
  std::erase_if(logarithmic_, [&](int j) { return !(log(axes_[j].lower) < log(axes_[j].upper)); });
  for (const int j : logarithmic_) {
    Axis& axis = axes_[j];
    const bool is_whole = axis.kind == Axis::Kind::integer;
    const double margin = is_whole ? 0.5 : 0;
    axis = {log(axis.lower - margin), log(axis.upper + margin), is_whole ? Axis::Kind::stepped : Axis::Kind::real};
  }
  for (const int j : free_) free_axes_.push_back(axes_[j]);
}

Problem SearchSpace::scaled_problem() const {
  Problem problem;
  problem.bounds = problem_.bounds;
  problem.integers = problem_.integers;
  for (const int j : logarithmic_) {
    problem.bounds.lower[j] = axes_[j].lower;
    problem.bounds.upper[j] = axes_[j].upper;
  }
  std::erase_if(problem.integers, [&](int j) { return axes_[j].kind == Axis::Kind::stepped; });
  return problem;
}

Vector SearchSpace::scaled(Vector x) const {
  for (const int j : logarithmic_) x[j] = axes_[j].nearest(log(x[j]));
  return x;
}

void SearchSpace::unscale(std::span<double> x) const {
  const Bounds& bounds = problem_.bounds;
  for (const int j : logarithmic_) {
    const Axis& axis = axes_[j];
    const double value = x[j] <= axis.lower ? bounds.lower[j] : x[j] >= axis.upper ? bounds.upper[j] : exp(x[j]);
    x[j] = axis.kind == Axis::Kind::stepped
               ? clamp(round_even(value), std::ceil(bounds.lower[j]), std::floor(bounds.upper[j]))
               : clamp(value, bounds.lower[j], bounds.upper[j]);
  }
  if (precision_ == Precision::f64) return;
  const Vector& cells = box_.cells();
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double rounded = static_cast<float>(clamp(x[j], cells[j], cells[upper_row * x.size() + j]));
    x[j] = clamp(rounded, bounds.lower[j], bounds.upper[j]);
  }
}

Vector SearchSpace::free_coordinates(const Vector& scaled_point) const {
  Vector coordinates;
  coordinates.reserve(free_.size());
  for (const int j : free_) coordinates.push_back(axes_[j].nearest(scaled_point[j]));
  return coordinates;
}

void SearchSpace::present(std::span<const double> free_point, std::span<double> x) const {
  if (free_.size() == x.size()) {
    std::ranges::copy(free_point, x.begin());
  } else {
    std::ranges::transform(axes_, x.begin(), &Axis::lower);
    for (std::size_t k = 0; k < free_.size(); ++k) x[free_[k]] = free_point[k];
  }
  for (const int j : problem_.integers) x[j] += 0.0;  // turns -0 into 0
  unscale(x);
}

}  // namespace shoal::detail
