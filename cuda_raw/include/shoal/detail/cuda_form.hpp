// Lets benchmarks and tests choose the form of cuda_raw's kernels. No form changes a result.
#pragma once

#include <utility>

namespace shoal::detail {

enum class CudaForm {
  automatic,
  grid,                   // a launch an operation
  resident,               // a block an island, and a launch a batch of iterations
  thread_per_individual,  // the parallel APO paper's: the grid form with a thread an individual at any dimension
  three_kernels,          // the CUDA PSO paper's: as that, with separate kernels to move, evaluate and reduce; PSO only
};

// Applies to the runs that this thread opens while it lives.
class ForcedCudaForm {
 public:
  explicit ForcedCudaForm(CudaForm form) : before_(std::exchange(current_, form)) {}
  ~ForcedCudaForm() { current_ = before_; }
  ForcedCudaForm(const ForcedCudaForm&) = delete;
  ForcedCudaForm& operator=(const ForcedCudaForm&) = delete;

  static CudaForm current() { return current_; }

 private:
  static inline thread_local CudaForm current_ = CudaForm::automatic;
  CudaForm before_;
};

}  // namespace shoal::detail
