// Every algorithm in Thrust's own form on the OpenMP system.
#include <thrust/execution_policy.h>

#include "executor.hpp"

namespace shoal::detail {
namespace {

struct HostQueue final : ThrustDevice {
  explicit HostQueue(ThrustDevice& device) : owner(device) {}

  static auto policy() { return thrust::device; }
  static bool launches() { return true; }
  template <class Rule>
  static RuleArgument<Rule> argument(const Rule& rule) {
    return {rule, nullptr};
  }

  void argmin(const DeviceSegments& segments, Address keys, Address winners) override {
    owner.argmin(segments, keys, winners);
  }
  void rank(const DeviceSegments& segments, Address keys, Address order) override { owner.rank(segments, keys, order); }
  void scan(const DeviceSegments& segments, Address values, Address sums) override {
    owner.scan(segments, values, sums);
  }

  ThrustDevice& owner;
};

template <class Real>
void dispatch(const Program& program, HostQueue& queue) {
  PassExecutor<Real, HostQueue> executor(queue);
  visit_program<Real>(program, [&](const auto& search) { run_task(search, program.task, executor); });
}

}  // namespace

void dispatch_thrust_own_form(const Program& program, ThrustDevice& device) {
  HostQueue queue(device);
  (program.single_precision ? dispatch<float> : dispatch<double>)(program, queue);
}

}  // namespace shoal::detail
