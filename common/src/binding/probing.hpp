// Binds the probe (algorithms/probe.hpp), which runs one primitive at a time on a back end.
#pragma once

#include <shoal/detail/algorithms/registry.hpp>

#include "execution_context.hpp"

namespace shoal::detail {

inline Plan probe_plan(const Problem& problem, Precision precision, int count, int islands, std::uint64_t seed) {
  Plan plan(problem, precision);
  plan.algorithm.position = probe_position;
  plan.sign = 1;
  plan.seed = seed;
  plan.population = count;
  plan.islands = islands;
  plan.own = {0, islands};
  plan.capacity = static_cast<int>(share_of(count, islands, 0));
  return plan;
}

// Binds a probe; `extend` may add to it.
template <class Real, class Extend>
BoundSearch bind_probe(const Problem& problem, const Plan& plan, HostCall host, Workspace& workspace, Extend extend) {
  Probe<Real> probe;
  Setup<Real> setup(plan, workspace);
  bind_swarm<Real>(probe, problem, plan, host, setup);
  probe.reports_values = true;
  extend(probe, setup);
  return {to_bytes(std::span(&probe, 1)), probe.points.cells.address()};
}

inline Task task_for(Primitive primitive, Subphase subphase = Subphase::whole) {
  return {Job::iterate, static_cast<int>(primitive), static_cast<int>(primitive), 0, {subphase, 0, 0}};
}

// Points are evaluated as they are given.
inline Problem unrounded(Problem problem) {
  problem.integers.clear();
  return problem;
}

}  // namespace shoal::detail
