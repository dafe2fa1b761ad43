// Finds the shortest step over which a function is a straight line to within a hundredth. Rounding, noise and plateaus
// all show as the lack of one.
#pragma once

#include <array>

#include "methods/vector_maths.hpp"

namespace shoal::detail {

class SmoothnessTest {
 public:
  enum class Verdict : std::uint8_t { smooth, try_longer, rough };

  // In steps from the start. They are uneven, so that a staircase does not pass for a line.
  static constexpr std::array offsets{0.37, 1.0, 1.71};

  double step() const { return steps[level_]; }  // as a share of the box
  bool may_be_noise() const { return noisy_levels_ == std::ssize(steps); }

  // `rises` are the values at the offsets, less that at the start.
  Verdict judge(const std::array<double, offsets.size()>& rises) {
    double bend = 0;
    for (std::size_t k = 0; k < rises.size(); ++k) {
      bend = std::max(bend, std::abs(rises[k] - rises.back() * (offsets[k] / offsets.back())));
    }
    const bool is_usable = all_finite(rises);
    if (is_usable && bend < 0.01 * std::abs(rises.back())) return Verdict::smooth;
    noisy_levels_ += is_usable && bend > 0 ? 1 : 0;
    if (level_ + 1 == std::ssize(steps)) return Verdict::rough;
    ++level_;
    return Verdict::try_longer;
  }

 private:
  static constexpr std::array steps{2e-9, 2e-7, 2e-5, 5e-4};

  std::int32_t level_ = 0;
  std::int32_t noisy_levels_ = 0;
};

}  // namespace shoal::detail
