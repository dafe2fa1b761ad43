// What the kernels of Thrust's own form need of the back end that owns their memory. They are compiled apart from it:
// once for each precision, and on a CPU for its vector instructions.
#pragma once

#include <algorithm>

#include <shoal/detail/backends/team_plan.hpp>

namespace shoal::detail {

class ThrustDevice {
 public:
  virtual void argmin(const DeviceSegments& segments, Address keys, Address winners) = 0;
  virtual void rank(const DeviceSegments& segments, Address keys, Address order) = 0;
  virtual void scan(const DeviceSegments& segments, Address values, Address sums) = 0;

  TeamPlan plan{};
  int folds = 0;       // as in Workload
  Address partials{};  // where one pass leaves the parts of its sums for the next, if threads share rows

 protected:
  ~ThrustDevice() = default;
};

// On the OpenMP system.
void dispatch_thrust_own_form(const Program& program, ThrustDevice& device);

// Whether candidates have room there. One fold and a thread a row may be the network's, over its examples.
inline bool has_partials(const TeamPlan& plan, int folds) {
  return plan.shares_work && folds > 0 && (plan.lanes > 1 || folds == 1);
}

// A candidate has the partial results of two folds, and the result of each.
inline int partial_cells(int folds) { return 2 * widest_team + folds; }

// Or else an island has those of one fold of a rule, of up to four sums.
inline std::size_t partial_bytes(const TeamPlan& plan, const Workload& workload) {
  const bool shares_sums = has_partials(plan, workload.folds);
  const std::size_t real_bytes = workload.precision == Precision::f64 ? 8 : 4;
  const std::size_t of_candidates = shares_sums ? real_bytes * workload.batch * partial_cells(workload.folds) : 0;
  return workload.islands * std::max(of_candidates, sizeof(double) * 4 * widest_team);
}

}  // namespace shoal::detail
