// The curvature that a local search has learnt from its steps, and the next step that follows from it.
#pragma once

#include "methods/state_stream.hpp"
#include "quadratic_program.hpp"

namespace shoal::detail {

// BFGS. With few variables or with constraints it keeps a factor of the inverse, which rounding cannot make
// indefinite. With many, it keeps its last steps (L-BFGS) and leaves the walls to the line search.
class QuasiNewton {
 public:
  static constexpr int most_dense_variables = 100;
  static constexpr int most_constrained_variables = 400;

  // Forgets all but this curvature along each variable.
  void reset(const Vector& curvatures, bool constrained);
  bool is_ready() const { return is_dense() || !inverse_diagonal_.empty(); }
  bool is_dense() const { return !factor_.empty(); }

  // If dense: directions along each of which the model rises by a half.
  const std::vector<Vector>& factor() const { return factor_; }

  std::optional<QuadraticSolution> step(const Vector& gradient, const StepLimits& limits) const;
  // After a move, over which the gradient changed by `change`. If dense, `pull` is B times the move.
  void update(const Vector& move, Vector change, const Vector& pull);

  void transfer(StateStream& stream) { stream(factor_, inverse_diagonal_, moves_, changes_); }

 private:
  Vector limited_memory_step(const Vector& gradient, const StepLimits& limits) const;

  std::vector<Vector> factor_;
  Vector inverse_diagonal_;
  std::vector<Vector> moves_;
  std::vector<Vector> changes_;
};

}  // namespace shoal::detail
