// Between the problem's variables and those that a steered search moves: log scales, integers, fixed ones and f32.
#pragma once

#include "methods/method.hpp"
#include "planning/search_box.hpp"

namespace shoal::detail {

class SearchSpace {
 public:
  // The arguments outlive it. Throws InvalidInput for a bad log scale.
  SearchSpace(const Problem& problem, const SearchBox& box, Precision precision);

  int dim() const { return static_cast<int>(axes_.size()); }

  // For an algorithm of the suite: the box with its logarithms, and no objective.
  Problem scaled_problem() const;
  Vector scaled(Vector x) const;
  // Makes such a point the one that the objective sees.
  void unscale(std::span<double> x) const;

  // For the host's methods: the scaled variables that are not fixed.
  const std::vector<Axis>& free_axes() const { return free_axes_; }
  Vector free_coordinates(const Vector& scaled_point) const;
  void present(std::span<const double> free_point, std::span<double> x) const;

  // Infinite unless every variable is an integer or fixed.
  double point_count() const { return point_count_; }

 private:
  const Problem& problem_;
  const SearchBox& box_;
  Precision precision_;
  std::vector<Axis> axes_;
  std::vector<int> logarithmic_;
  std::vector<int> free_;
  std::vector<Axis> free_axes_;
  double point_count_ = 1;
};

}  // namespace shoal::detail
