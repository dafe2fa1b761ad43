#include "quasi_newton.hpp"

namespace shoal::detail {

void QuasiNewton::reset(const Vector& curvatures, bool constrained) {
  *this = {};
  const std::size_t dim = curvatures.size();
  for (std::size_t j = 0; j < dim; ++j) {
    if (constrained || dim <= most_dense_variables) {
      factor_.emplace_back(dim)[j] = 1 / std::sqrt(curvatures[j]);
    } else {
      inverse_diagonal_.push_back(1 / curvatures[j]);
    }
  }
}

std::optional<QuadraticSolution> QuasiNewton::step(const Vector& gradient, const StepLimits& limits) const {
  if (is_dense()) return solve_quadratic_program(factor_, gradient, limits);
  Vector direction = limited_memory_step(gradient, limits);
  if (!all_finite(direction)) return std::nullopt;
  return QuadraticSolution{std::move(direction), {}, {}};
}

// Nocedal's two loops, over the variables that the gradient does not press against a wall.
Vector QuasiNewton::limited_memory_step(const Vector& gradient, const StepLimits& limits) const {
  const auto is_blocked = [&](std::size_t j, double towards) {
    return towards > 0 ? limits.upper[j] <= 0 : limits.lower[j] >= 0;
  };
  Vector direction(gradient.size());
  for (std::size_t j = 0; j < gradient.size(); ++j) direction[j] = is_blocked(j, -gradient[j]) ? 0 : -gradient[j];

  Vector shares(moves_.size());
  for (std::size_t k = moves_.size(); k-- > 0;) {
    shares[k] = dot(moves_[k], direction) / dot(moves_[k], changes_[k]);
    add_scaled(direction, -shares[k], changes_[k]);
  }
  double size = 1;
  if (!moves_.empty()) {
    const Vector& change = changes_.back();
    double weighted = 0;
    for (std::size_t j = 0; j < change.size(); ++j) weighted += change[j] * inverse_diagonal_[j] * change[j];
    size = dot(moves_.back(), change) / weighted;
  }
  for (std::size_t j = 0; j < direction.size(); ++j) direction[j] *= size * inverse_diagonal_[j];
  for (std::size_t k = 0; k < moves_.size(); ++k) {
    add_scaled(direction, shares[k] - dot(changes_[k], direction) / dot(moves_[k], changes_[k]), moves_[k]);
  }

  for (std::size_t j = 0; j < direction.size(); ++j) {
    if (is_blocked(j, -gradient[j]) || is_blocked(j, direction[j])) direction[j] = 0;
  }
  return direction;
}

void QuasiNewton::update(const Vector& move, Vector change, const Vector& pull) {
  if (!is_dense()) {
    constexpr std::size_t memory = 12;
    for (std::size_t j = 0; j < move.size(); ++j) change[j] = move[j] == 0 ? 0 : change[j];
    if (!(dot(move, change) > 0)) return;
    if (moves_.size() == memory) {
      moves_.erase(moves_.begin());
      changes_.erase(changes_.begin());
    }
    moves_.push_back(move);
    changes_.push_back(std::move(change));
    return;
  }

  Vector image(move.size());  // the move, as the factor's columns make it up
  for (std::size_t k = 0; k < image.size(); ++k) image[k] = dot(factor_[k], pull);
  const double expected = dot(image, image);
  double curvature = dot(move, change);
  if (!(expected > 0) || !std::isfinite(expected + curvature)) return;
  // Powell's damping, where the function does not curve upwards.
  if (curvature < 1e-3 * expected) {
    const double share = 0.8 * expected / (expected - curvature);
    scale(change, share);
    add_scaled(change, 1 - share, pull);
    curvature = 0.2 * expected;
  } else if (curvature < 0.5 * expected) {
    // BFGS is slow to correct too much curvature, as after a start on a steep wall, so all of it is lowered.
    const double growth = std::sqrt(std::min(expected / curvature, 10.0));
    for (Vector& column : factor_) scale(column, growth);
  }
  const double weight = 1 / (std::sqrt(curvature) * std::sqrt(expected));
  for (std::size_t k = 0; k < image.size(); ++k) {
    add_scaled(factor_[k], weight * image[k] - dot(factor_[k], change) / curvature, move);
  }
}

}  // namespace shoal::detail
