// Otsu's criterion for several thresholds: minus the variance between the classes of grey levels.
// Otsu, "A threshold selection method from gray-level histograms", 1979.
//
// With L levels, N pixels and the mean level m, entry g = 0..L of each table covers the levels below g:
//   integers[g]   the number of pixels
//   reals[g]      the sum of (level - m) over those pixels, divided by sqrt(N)
// A class then adds (its part of reals)^2 / (its part of integers) to the variance.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/lanes.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int max_thresholds = 32;

// What the levels from `first` to `end` - 1 add to the variance.
template <class Real>
SHOAL_INLINE Real class_variance(const Catalogue<Real>& catalogue, int first, int end) {
  const std::int32_t pixels = catalogue.integers[end] - catalogue.integers[first];
  return pixels > 0 ? square(catalogue.reals[end] - catalogue.reals[first]) / static_cast<Real>(pixels) : Real(0);
}

// The thresholds are the floors of the coordinates, in any order. Each is the highest level of its class.
SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE V otsu(const Catalogue<typename Point::Real>& catalogue, Point x) {
  using Real = typename Point::Real;
  const int levels = static_cast<int>(catalogue.integers.size()) - 1;
  const int count = x.dim();

  // An insertion sort without branches, so that it sorts every lane at once.
  V sorted[max_thresholds];
  for (int j = 0; j < count; ++j) {
    V carried = clamp<V>(x(j), V{}, splat<V>(levels - 1));
    for (int i = 0; i < j; ++i) {
      const V lower = min(sorted[i], carried);
      carried = max(sorted[i], carried);
      sorted[i] = lower;
    }
    sorted[j] = carried;
  }

  struct PerLane {
    Real at[lane_count<V>];
  };
  PerLane variance{};
  int first[lane_count<V>] = {};
  for (int j = 0; j <= count; ++j) {
    const auto threshold = bit_copy<PerLane>(j < count ? sorted[j] : splat<V>(levels - 1));
    for (int lane = 0; lane < lane_count<V>; ++lane) {
      const int end = static_cast<int>(threshold.at[lane]) + 1;
      variance.at[lane] += class_variance(catalogue, first[lane], end);
      first[lane] = end;
    }
  }
  return V{} - bit_copy<V>(variance);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
