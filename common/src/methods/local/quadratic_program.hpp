// Minimises g'd + d'Bd / 2 under linear inequalities and bounds, by the dual method of Goldfarb and Idnani (1983).
#pragma once

#include <optional>

#include "methods/vector_maths.hpp"

namespace shoal::detail {

// The step d of a local search must have lower <= d <= upper, and rows[i]'d <= limits[i]. Rows have length 1 or 0.
struct StepLimits {
  Vector lower;
  Vector upper;
  std::vector<Vector> rows;
  Vector limits;
};

struct QuadraticSolution {
  Vector step;
  Vector multipliers;  // of the rows
  Vector pull;         // B times the step
};

// `factor` holds the columns of any J with JJ' = the inverse of B. Gives nothing if no step meets the limits.
std::optional<QuadraticSolution> solve_quadratic_program(const std::vector<Vector>& factor, const Vector& gradient,
                                                         const StepLimits& limits);

}  // namespace shoal::detail
