#include "finite_differences.hpp"

#include "methods/parabola.hpp"

namespace shoal::detail {
namespace {

constexpr double longest_difference = 2e-3;

// From the rises at two offsets, either of which may be missing.
Parabola fit(LinePoint first, LinePoint second) {
  const auto is_usable = [](LinePoint point) { return point.at != 0 && std::isfinite(point.value / point.at); };
  if (is_usable(first) && is_usable(second) && first.at != second.at) return Parabola::through(first, {0, 0}, second);
  const LinePoint only = is_usable(first) ? first : second;
  return {{0, 0}, is_usable(only) ? only.value / only.at : 0, 0};
}

}  // namespace

FiniteDifferences::FiniteDifferences(const Landscape& landscape) : axes_(landscape.axes) {
  for (int j = 0; j < landscape.dim(); ++j) {
    if (axes_[j].kind == Axis::Kind::real) variables_.push_back(j);
  }
}

void FiniteDifferences::use_central() {
  central_ = true;
  curvatures_.resize(steps_.size());
  for (double& step : steps_) step = std::min(20 * std::abs(step), longest_difference);
}

// At a wall, both points lie on the inner side.
double FiniteDifferences::displaced(int k, double from) const {
  const std::size_t j = k % variables_.size();
  const Axis& axis = axes_[variables_[j]];
  const auto is_inside = [&](double x) { return x >= axis.lower && x <= axis.upper; };
  double step = std::copysign(std::max(std::abs(steps_[j]) * axis.width(), 1e-13 * std::abs(from)), steps_[j]);
  if (!is_inside(from + step)) step = -step;
  if (k >= std::ssize(variables_)) step *= is_inside(from - step) ? -1 : 2;
  return axis.nearest(from + step);
}

void FiniteDifferences::displace(int k, std::span<double> x) const {
  double& coordinate = x[variables_[k % variables_.size()]];
  coordinate = displaced(k, coordinate);
}

// Long enough to rise above rounding, and short enough to see a narrow valley.
void FiniteDifferences::adapt_step(std::size_t j, double value, double bend, double rise) {
  const double size = std::abs(value);
  if (bend > 1e-7 * size) {
    steps_[j] = std::max(steps_[j] * (bend > 1e-3 * size ? 0.03 : 0.3), 1e-15);
  } else if (bend < 1e-13 * size && rise < 1e-10 * size) {
    steps_[j] = std::min(steps_[j] * 5, longest_difference);
  }
}

Slopes FiniteDifferences::slopes(const Vector& centre, double value, const Vector& constraints, const Vector& values,
                                 std::span<const Observation> observations) {
  const std::size_t dim = variables_.size();
  Slopes found{Vector(dim), std::vector(constraints.size(), Vector(dim))};
  for (std::size_t j = 0; j < dim; ++j) {
    const double from = centre[variables_[j]];
    const auto offset = [&](std::size_t k) {
      return (displaced(static_cast<int>(k), from) - from) / axes_[variables_[j]].width();
    };
    const std::size_t other = central_ ? j + dim : j;
    const double first = offset(j);
    const double second = offset(other);
    const Parabola objective = fit({first, values[j] - value}, {second, values[other] - value});
    found.objective[j] = objective.slope;
    for (std::size_t i = 0; i < constraints.size(); ++i) {
      const auto rise = [&](std::size_t k) {
        const Vector& there = observations[k].constraints;
        return there.size() == constraints.size() ? there[i] - constraints[i] : infinity<double>();
      };
      found.constraints[i][j] = fit({first, rise(j)}, {second, rise(other)}).slope;
    }
    if (central_) {
      curvatures_[j] = 2 * objective.curvature;
      if (constraints.empty() && adapts_) {
        adapt_step(j, value, std::abs(objective.curvature) * first * first, std::abs(objective.slope * first));
      }
    } else if (!std::isfinite(values[j])) {
      steps_[j] = -steps_[j];
    }
  }
  return found;
}

}  // namespace shoal::detail
