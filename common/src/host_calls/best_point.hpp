// The best point that the host has seen evaluated. The islands learn of it only when its phase ends.
#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include <shoal/detail/kernel/fitness.hpp>

namespace shoal::detail {

// Safe from several threads at once.
class BestPoint {
 public:
  // A test without the lock, which may say yes in vain.
  bool may_improve(const Fitness& fitness) const {
    const double violation = violation_.load(std::memory_order_acquire);
    if (fitness.violation != violation) return !(fitness.violation > violation);
    return fitness.value < value_.load(std::memory_order_relaxed);
  }

  void offer(const Fitness& fitness, std::span<const double> position) {
    if (may_improve(fitness)) take_if_better(fitness, position);
  }

  // The violation, the value and the coordinates; or nothing.
  std::vector<double> numbers() const {
    const std::scoped_lock lock(mutex_);
    if (position_.empty()) return {};
    std::vector<double> all{violation_, value_};
    all.insert(all.end(), position_.begin(), position_.end());
    return all;
  }

 private:
  [[gnu::noinline]] void take_if_better(Fitness fitness, std::span<const double> position) {
    const std::scoped_lock lock(mutex_);
    if (!position_.empty() && !better(fitness, {violation_, value_})) return;
    position_.assign(position.begin(), position.end());
    value_.store(fitness.value, std::memory_order_relaxed);
    violation_.store(fitness.violation, std::memory_order_release);
  }

  mutable std::mutex mutex_;
  std::atomic<double> violation_{__builtin_nan("")};  // until the first offer
  std::atomic<double> value_{0};
  std::vector<double> position_;
};

}  // namespace shoal::detail
