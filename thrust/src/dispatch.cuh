// Every algorithm in one precision, on a GPU.
#pragma once

#include "executor.hpp"
#include "queue.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

// Thrust names none of its kernels, and the driver takes a file's code as a whole.
template <class Real>
__global__ void precision_witness() {}

template <class Real>
void load_kernels(const CudaDevice& device, const GpuRefusal& refusal) {
  device.load(refusal, precision_witness<Real>);
}

// Goes through a generation without doing it, to see whether the host would have to wait.
struct ChainFinder {
  bool found = false;

  template <class Search, class Phase>
  void evaluate(const Search& /*search*/, const Evaluating<Phase>& /*work*/, Extent /*extent*/) {
    found = found || Phase::chained;
  }
  void for_each(const auto&... /*arguments*/) {}
  void for_rows(const auto&... /*arguments*/) {}
  void argmin(const auto&... /*arguments*/) {}
  void rank(const auto&... /*arguments*/) {}
  void scan(const auto&... /*arguments*/) {}
  bool idle(const auto& /*search*/) const { return false; }
};

template <class Real>
void dispatch(const Program& program, ThrustQueue& queue) {
  visit_program<Real>(program, [&]<class Search>(const Search& search) {
    const auto direct = [&](const Task& task) {
      PassExecutor<Real, ThrustQueue> executor(queue);
      run_task(search, task, executor);
    };
    Task task = program.task;
    if (is_probe<Search>) return direct(task);
    if (!split_off_iterations(task, direct)) return;
    ChainFinder chains;
    run_task(search, {Job::iterate, 1, 1}, chains);
    if (chains.found || !queue.uses_graphs()) return direct(task);
    while (task.first <= task.last) {
      const int length = task.last - task.first + 1 >= ThrustQueue::longest_graph ? ThrustQueue::longest_graph : 1;
      queue.as_graph(length, [&] { direct({Job::iterate, task.first, task.first + length - 1, task.log_from}); });
      task.first += length;
    }
  });
}

}  // namespace shoal::detail::inline SHOAL_TARGET
