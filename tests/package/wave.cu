#include "wave.hpp"

namespace shoal::testing {

Problem wave_problem_by_nvcc(int dim) { return wave_problem(dim); }

}  // namespace shoal::testing
