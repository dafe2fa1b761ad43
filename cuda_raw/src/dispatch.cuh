// Every algorithm in one precision, in the form that the run has chosen.
#pragma once

#include "executor.cuh"
#include "forms.cuh"
#include "papers/three_kernel_pso.cuh"
#include "papers/whale_warp.cuh"
#include "resident.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

template <class Real>
void load_kernels(const CudaDevice& device, const GpuRefusal& refusal) {
  device.load(refusal, visit<SoloTeam<Real>, Swarm<Real>, Close>);
}

template <class Real>
const char* dispatch(const Program& program, const Queue& queue, Native native) {
  const char* native_name = nullptr;
  visit_program<Real>(program, [&]<class Search>(const Search& search) {
    const auto on_grid = [&](const Task& task) {
      GridExecutor<Real> executor(queue);
      run_task(search, task, executor);
    };
    Task task = program.task;
    if constexpr (is_probe<Search> || launches_each_operation<Search>) {
      on_grid(task);
    } else if (split_off_iterations(task, on_grid)) {
      if (native == Native::whale_warp && launch_whale_warp(search, task, queue.stream)) {
        native_name = "native (a warp an island), a whale in each thread's registers";
      } else if (native == Native::three_kernels && launch_three_kernels(search, task, queue.stream)) {
        native_name = "three kernels an iteration, a thread an individual";
      } else if (queue.plan.resident_threads == 0) {
        on_grid(task);
      } else if (family_of(search.catalogue) == Family::classic) {
        launch_resident<Family::classic>(queue, search, task);
      } else if constexpr (only_kernel_sample) {
        throw NotInKernelSample();
      } else {
        reside_with_any_function({program.algorithm, program.single_precision, program.search, task}, queue);
      }
    }
  });
  return native_name;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
