// Every algorithm as tile kernels for one instruction set.
#include <shoal/detail/kernel/program.hpp>

#include "algorithms/vectorised.hpp"
#include "tile_executor.hpp"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

void run(const Program& program, IslandRange islands, Traversal& traversal) {
  TileExecutor executor(islands, traversal);
  const auto run_program = [&](const auto& search) { run_task(vectorised(search), program.task, executor); };
  if (program.single_precision) {
    visit_program<float>(program, run_program);
  } else {
    visit_program<double>(program, run_program);
  }
}

}  // namespace

// Constant data: no code of this instruction set runs until the CPU has been asked.
extern constinit const TileKernels kernels{SHOAL_ISA_NAME,  SHOAL_VECTOR_BYTES, TileScratch::bytes,
                                           argmin_in_lanes, rank_in_lanes,      run};

}  // namespace shoal::detail::inline SHOAL_TARGET
