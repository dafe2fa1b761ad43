// A search bound to an open back end: its memory, and the tasks that it runs there.
#pragma once

#include <chrono>

#include <shoal/detail/backends/backend_table.hpp>

#include "binding.hpp"
#include "host_calls/waiting_points.hpp"

namespace shoal::detail {

// Who computes the objective's values.
enum class Evaluator {
  kernels,  // in place, fused with the rest of a phase
  host,     // the user's function, a phase at a time
  device,   // the user's own GPU kernel, a phase at a time
  caller    // through ask and tell alone
};

class ExecutionContext {
 public:
  using Bind = std::function<BoundSearch(HostCall, Workspace&)>;

  // `problem` and `plan` outlive it. Throws InvalidInput or Unavailable.
  ExecutionContext(const Problem& problem, const Plan& plan, const Place& place, bool inside_box, const Bind& bind);

  const Plan& plan() const { return plan_; }
  Backend& backend() const { return *backend_; }
  Device device() const { return device_; }
  Evaluator evaluator() const { return evaluator_; }
  void require_objective() const;  // throws InvalidInput for Evaluator::caller
  Workspace& workspace() { return *workspace_; }
  const Workspace& workspace() const { return *workspace_; }
  HostObjective& objective() { return objective_; }
  const HostObjective& objective() const { return objective_; }
  // Whether the kernels call the user's functions.
  bool calls_host() const { return calls_host_; }
  const Bytes& search() const { return search_.bytes; }
  std::chrono::steady_clock::time_point opened_at() const { return opened_at_; }

  void execute(const Task& task);

  // Between a phase's Subphase::propose and its Subphase::accept.
  WaitingPoints& waiting() { return *waiting_; }
  // Answers the waiting points by the evaluator. Returns false if the phase had none, which a device is asked only if
  // `must_know`.
  bool evaluate_waiting(bool must_know);
  void launch_functor();  // on the pending candidates, for Evaluator::device

 private:
  const Problem& problem_;
  const Plan& plan_;
  HostObjective objective_;
  Device device_ = Device::cpu;
  Evaluator evaluator_ = Evaluator::kernels;
  bool calls_host_ = false;
  std::unique_ptr<Backend> backend_;
  std::chrono::steady_clock::time_point opened_at_;
  std::optional<Workspace> workspace_;
  BoundSearch search_;
  Address device_box_{};
  std::optional<WaitingPoints> waiting_;
};

}  // namespace shoal::detail
