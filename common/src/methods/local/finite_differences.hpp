// The slopes of the objective and of each constraint along the real variables, from one batch of points.
#pragma once

#include "methods/method.hpp"

namespace shoal::detail {

// All slopes are for a move across the whole box, so that units do not matter.
struct Slopes {
  Vector objective;
  std::vector<Vector> constraints;

  void transfer(StateStream& stream) { stream(objective, constraints); }
};

class FiniteDifferences {
 public:
  explicit FiniteDifferences(const Landscape& landscape);

  const std::vector<int>& variables() const { return variables_; }
  bool is_central() const { return central_; }
  // Of the objective along each variable; known after central differences.
  const Vector& curvatures() const { return curvatures_; }

  void use_step(double step) {
    steps_.assign(variables_.size(), step);
    adapts_ = step < 1e-8;
  }
  // Twice the points, for far more digits. From then on each variable finds a step of its own.
  void use_central();

  int count() const { return static_cast<int>(variables_.size()) * (central_ ? 2 : 1); }
  // Moves a copy of the centre to the k-th point.
  void displace(int k, std::span<double> x) const;
  // `values` are the points' objective values, not finite where they cannot be used.
  Slopes slopes(const Vector& centre, double value, const Vector& constraints, const Vector& values,
                std::span<const Observation> observations);

  void transfer(StateStream& stream) { stream(steps_, curvatures_, central_, adapts_); }

 private:
  double displaced(int k, double from) const;
  void adapt_step(std::size_t j, double value, double bend, double rise);

  const std::vector<Axis>& axes_;
  std::vector<int> variables_;
  Vector steps_;  // as shares of the box; negative after a step forwards has failed
  Vector curvatures_;
  bool central_ = false;
  bool adapts_ = false;  // only if the values have all their digits
};

}  // namespace shoal::detail
