// Chooses step lengths along a direction of descent, from values alone.
#pragma once

#include <optional>

#include "methods/parabola.hpp"
#include "methods/state_stream.hpp"
#include "methods/vector_maths.hpp"

namespace shoal::detail {

class LineSearch {
 public:
  LineSearch() = default;
  // It ends when a further trial promises less than `precision` times what has been gained.
  LineSearch(double value, double slope, double shortest, double longest, double precision)
      : trials_{{0, value}}, slope_(slope), shortest_(shortest), longest_(longest), precision_(precision) {}

  // Up to `count` new lengths, the most promising first; none at the end.
  std::vector<double> next(int count);
  // Returns whether this is the best so far. A value that cannot be used is infinite.
  bool add(double length, double value);

  void transfer(StateStream& stream) { stream(trials_, slope_, shortest_, longest_, precision_, rounds_); }

 private:
  std::optional<double> most_promising() const;
  std::optional<double> shorter() const;

  std::vector<LinePoint> trials_;  // by length, from 0
  double slope_ = 0;
  double shortest_ = 0;
  double longest_ = 0;
  double precision_ = 0;
  int rounds_ = 0;
};

}  // namespace shoal::detail
