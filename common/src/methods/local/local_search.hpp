// Descent on finite differences, over the real variables: bounded quasi-Newton, or SQP where constraints give their
// values. It ends at once where the function has no slopes to follow.
#pragma once

#include "finite_differences.hpp"
#include "line_search.hpp"
#include "quasi_newton.hpp"
#include "smoothness_test.hpp"

namespace shoal::detail {

class LocalSearch final : public Method {
 public:
  // The first step is about `reach` long, as a share of the box. With `leaves_valleys` it ends where it stalls, and
  // notes that in the landscape for another method.
  LocalSearch(Landscape& landscape, Vector start, double reach, bool leaves_valleys = false);

  bool has_constraints() const { return !here_.constraints.empty(); }

  int count() const override;
  void point(int k, std::span<double> x) const override;
  void learn(std::span<const Observation> observations) override;
  void transfer(StateStream& stream) override;

 private:
  enum class Phase : std::uint8_t { start, smoothness, repeat, gradient, line, ended };

  double value_of(const Observation& observation) const;
  double merit_of(const Observation& observation) const;

  void begin(const Observation& observation);
  void test_smoothness(std::span<const Observation> observations);
  void learn_gradient(std::span<const Observation> observations);
  void learn_line(std::span<const Observation> observations);

  StepLimits step_limits(Vector& row_lengths) const;
  std::optional<QuadraticSolution> relaxed_step(StepLimits limits) const;
  void search_line();
  void update_curvature(const Slopes& slopes);
  bool makes_progress();
  bool leave_valley();
  void recover();

  Landscape& landscape_;
  Phase phase_ = Phase::start;
  double reach_;
  bool leaves_valleys_;
  Vector x_;
  Observation here_;
  Fitness lowest_ = worst_fitness();  // of all its points
  bool seeks_feasibility_ = false;    // without the constraints' values, the violation is minimised first

  SmoothnessTest smoothness_;
  FiniteDifferences differences_;
  Slopes slopes_;
  QuasiNewton model_;
  bool model_is_fresh_ = false;

  // Of the current line, in shares of the box.
  Vector direction_;
  Vector pull_;
  Vector multipliers_;
  Vector penalties_;
  LineSearch line_;
  Vector lengths_;
  double promise_ = 0;  // the model's, for a step of length 1
  double best_length_ = 0;
  Observation best_on_line_;
  Vector move_;

  std::int64_t steps_ = 0;
  std::vector<Fitness> trail_;  // after each of the last few steps
};

}  // namespace shoal::detail
