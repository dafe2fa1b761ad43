// Philox draws one after another, for choices that the host makes in a fixed order.
#pragma once

#include <shoal/detail/kernel/maths.hpp>
#include <shoal/detail/kernel/random/philox.hpp>

namespace shoal::detail {

class RandomSequence {
 public:
  explicit RandomSequence(std::uint64_t seed = 0) : seed_(seed) {}

  std::uint64_t bits() {
    constexpr std::uint32_t steering_purpose = 0xFFFFFFE0;  // no kernel's (kernel/random/draws.hpp)
    const std::uint64_t block = drawn_++;
    const Words words =
        philox({{static_cast<std::uint32_t>(block), steering_purpose, static_cast<std::uint32_t>(block >> 32), 0}},
               key_of(seed_));
    return std::uint64_t{words[0]} << 32 | words[1];
  }

  double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
  double uniform(double low, double high) { return min(low + (high - low) * uniform(), high); }
  double log_uniform(double low, double high) { return exp(uniform(log(low), log(high))); }
  int below(int count) { return static_cast<int>(bits() % count); }

  double normal() {
    const double radius = sqrt(-2 * log(1 - uniform()));
    return radius * cos_pi(2 * uniform());
  }

 private:
  std::uint64_t seed_;
  std::uint64_t drawn_ = 0;
};

}  // namespace shoal::detail
