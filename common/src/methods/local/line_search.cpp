#include "line_search.hpp"

#include <algorithm>
#include <cmath>

namespace shoal::detail {

std::vector<double> LineSearch::next(int count) {
  constexpr int most_rounds = 14;
  const std::optional<double> first = rounds_++ < most_rounds ? most_promising() : std::nullopt;
  std::vector<double> lengths;
  for (const double factor : {1.0, 0.5, 2.0, 0.2, 0.05, 5.0, 0.01, 0.001, 0.75, 1.4, 0.1}) {
    if (!first || std::ssize(lengths) == count) break;
    const double length = *first * factor;
    const bool is_new = std::ranges::find(trials_, length, &LinePoint::at) == trials_.end();
    if (length <= longest_ && is_new) lengths.push_back(length);
  }
  return lengths;
}

bool LineSearch::add(double length, double value) {
  const bool is_best = value < std::ranges::min(trials_, {}, &LinePoint::value).value;
  trials_.insert(std::ranges::upper_bound(trials_, length, {}, &LinePoint::at), {length, value});
  return is_best;
}

std::optional<double> LineSearch::shorter() const {
  const LinePoint start = trials_[0];
  const LinePoint nearest = trials_[1];
  const bool within_rounding = -slope_ * nearest.at < 1e-15 * std::abs(start.value);
  if (within_rounding || nearest.at < shortest_) return std::nullopt;
  if (!std::isfinite(nearest.value)) return 0.25 * nearest.at;
  const double vertex = Parabola::tangent(start, slope_, nearest).vertex();
  return std::min(0.5 * nearest.at, std::max(0.1 * nearest.at, vertex));
}

std::optional<double> LineSearch::most_promising() const {
  if (trials_.size() == 1) return std::min(1.0, longest_);
  const auto best = std::ranges::min_element(trials_, {}, &LinePoint::value);
  if (best == trials_.begin()) return shorter();

  const bool is_last = best + 1 == trials_.end();
  const bool is_bracketed = !is_last && std::isfinite(best[1].value);
  const bool is_first = best == trials_.begin() + 1;
  Parabola model = Parabola::tangent(trials_[0], slope_, *best);
  if (is_bracketed && (!is_first || best[1].at < 4 * best->at)) {
    const LinePoint left = best[-1];
    model = Parabola::through(left, *best, best[1]);
  }
  // A steep wall on the far side would hold the steps back, so the near side counts if it promises more.
  if (!is_first && (!is_bracketed || best[1].at > 4 * best->at)) model = Parabola::through(best[-2], best[-1], *best);

  const double farthest =
      is_last ? std::min(longest_, 8 * best->at) : std::min(8 * best->at, 0.5 * (best->at + best[1].at));
  const double nearest = best[-1].at + 0.1 * (best->at - best[-1].at);
  const double length = model.curvature > 0 ? std::max(nearest, std::min(farthest, model.vertex())) : farthest;
  const double promise = best->value - model(length);
  if (!(promise > precision_ * (trials_[0].value - best->value))) return std::nullopt;
  return length;
}

}  // namespace shoal::detail
