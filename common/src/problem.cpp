#include <shoal/problem.hpp>

#include <shoal/errors.hpp>

namespace shoal {

Bounds Bounds::cube(int dim, double lower, double upper) {
  if (dim < 1 || dim > max_dimension) {
    throw InvalidInput("dimension " + std::to_string(dim) + " is not allowed: it must be from 1 to " +
                       std::to_string(max_dimension));
  }
  return {std::vector<double>(dim, lower), std::vector<double>(dim, upper)};
}

Problem make_problem(PointFunction function, Bounds bounds) {
  Problem problem;
  problem.bounds = std::move(bounds);
  problem.objective.point = std::move(function);
  return problem;
}

Problem make_batch_problem(BatchFunction function, Bounds bounds) {
  Problem problem;
  problem.bounds = std::move(bounds);
  problem.objective.batch = std::move(function);
  return problem;
}

}  // namespace shoal
