// The catalogue's constraints, judged on the host with the kernels' own code.
#pragma once

#include <shoal/options.hpp>
#include <shoal/problem.hpp>

namespace shoal::detail {

using PointTest = std::function<bool(std::span<const double>)>;

// Whether a point breaks a kept formula. Empty if there is none. `problem` outlives it.
PointTest kept_formula_test(const Problem& problem, Precision precision);

// In the form of ConstraintValues: one place, or two for an equality.
inline void store_constraint_value(double value, bool equality, double tolerance, double* places) {
  places[0] = equality ? value - tolerance : value;
  if (equality) places[1] = -value - tolerance;
}

// Appends those of the formulas and of a built-in problem.
void append_catalogue_constraints(const Problem& problem, std::span<const double> x, std::vector<double>& values);
bool has_catalogue_constraints(const Problem& problem);

}  // namespace shoal::detail
