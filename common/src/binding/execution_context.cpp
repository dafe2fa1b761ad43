#include "execution_context.hpp"

#include <limits>

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/detail/functor/device_function.hpp>

namespace shoal::detail {
namespace {

bool runs_only_on_host(const Problem& problem) {
  const Objective& objective = problem.objective;
  return !problem.constraints.empty() || objective.batch || (objective.point && !objective.device);
}

Evaluator evaluator_for(const Problem& problem, const Place& place, Device device) {
  const Objective& objective = problem.objective;
  const bool in_catalogue = objective.catalogue && objective.catalogue->kind != FunctionKind::none;
  if (!objective.point && !objective.batch && !in_catalogue) return Evaluator::caller;
  if (device == Device::cpu) return objective.batch ? Evaluator::host : Evaluator::kernels;
  if (runs_only_on_host(problem)) {
    throw Unavailable(
        "the " + place.backend + " back end runs on the device " + to_string(device) +
        ", and this problem has an objective or a constraint that runs only on the host. Choose a CPU back "
        "end (seq or openmp), or write it as a formula or as a host/device functor (shoal/functor.hpp)");
  }
  if (!objective.device) return Evaluator::kernels;
  return device != Device::emulated ? Evaluator::device : Evaluator::host;
}

}  // namespace

ExecutionContext::ExecutionContext(const Problem& problem, const Plan& plan, const Place& place, bool inside_box,
                                   const Bind& bind)
    : problem_(problem), plan_(plan), objective_(problem, plan, inside_box) {
  const CatalogueEntry* entry = problem.objective.catalogue.get();
  if (entry != nullptr && entry->dim != 0 && entry->dim != plan.dim) {
    throw InvalidInput("the bounds have " + std::to_string(plan.dim) + " variables, but the problem was made for " +
                       std::to_string(entry->dim) + ": make it again with these bounds");
  }
  const ChosenBackend chosen = choose_backend(place, runs_only_on_host(problem));
  device_ = chosen.device;
  evaluator_ = evaluator_for(problem, place, device_);
  Workload workload = workload_of(problem, plan, device_);
  const HostCall host = evaluator_ == Evaluator::kernels ? objective_.in_place() : HostCall{};
  workload.host_objective = calls_host_ = host.amend != nullptr;
  workload.changing_cost = objective_.spares_points() || plan.resumes_from_journal;
  backend_ = chosen.entry.open(place, workload);
  opened_at_ = std::chrono::steady_clock::now();

  workspace_.emplace(allocate_checked(*backend_, plan, [&](Workspace& workspace) {
    search_ = bind(host, workspace);
    if (evaluator_ != Evaluator::device) return;
    constexpr double infinite = std::numeric_limits<double>::infinity();
    const Bounds box = inside_box ? problem.bounds : Bounds::cube(plan.dim, -infinite, infinite);
    device_box_ = workspace.add("user_box", Role::unsaved, 2 * plan.dim, sizeof(double), false).address;
    workspace.write("user_box", box.lower);
    workspace.write("user_box", box.upper, plan.dim);
  }));
  waiting_.emplace(problem, plan, *workspace_, workspace_->at(search_.candidates), objective_);
}

void ExecutionContext::require_objective() const {
  if (evaluator_ != Evaluator::caller) return;
  throw InvalidInput("this problem has no objective: give it one, or drive the run with ask() and tell()");
}

void ExecutionContext::execute(const Task& task) {
  if (plan_.own.count == 0) return;
  backend_->execute({plan_.algorithm.position, plan_.precision == Precision::f32, search_.bytes.data(), task});
}

bool ExecutionContext::evaluate_waiting(bool must_know) {
  if (evaluator_ != Evaluator::device) {
    waiting_->find();
    if (waiting_->count() > 0) waiting_->answer(waiting_->own_values(), {});
    return waiting_->had_any();
  }
  if (must_know || objective_.spares_points()) {
    waiting_->find();
    if (waiting_->count() == 0) return waiting_->had_any();
    waiting_->leave_to_device();
  }
  if ((*workspace_)["pending"].count == 0) return false;
  launch_functor();
  return true;
}

void ExecutionContext::launch_functor() {
  const Array& pending = (*workspace_)["pending"];
  const Array& candidates = workspace_->at(search_.candidates);
  problem_.objective.device->launch({candidates.address, candidates.layout, plan_.dim, plan_.precision, device_box_,
                                     pending.address, (*workspace_)["outcomes"].address,
                                     static_cast<int>(pending.count), backend_->cuda_stream()});
}

}  // namespace shoal::detail
