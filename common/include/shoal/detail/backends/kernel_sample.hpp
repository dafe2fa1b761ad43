// A quick build on a machine without a GPU has only the GPU kernels that the quick study counts.
// SHOAL_KERNEL_SAMPLE marks its GPU code.
#pragma once

#include <string_view>

#include <shoal/errors.hpp>

namespace shoal::detail {

#ifdef SHOAL_KERNEL_SAMPLE
constexpr bool only_kernel_sample = true;
#else
constexpr bool only_kernel_sample = false;
#endif

// Of the functions, the sample has those of Family::classic.
constexpr bool is_in_kernel_sample(std::string_view algorithm, bool single_precision) {
  return !single_precision && (algorithm == "pso" || algorithm == "woa" || algorithm == "lshade");
}

struct NotInKernelSample : Unavailable {
  NotInKernelSample()
      : Unavailable(
            "this is a quick build, whose GPU code has only pso, woa and lshade, on the plain test functions in f64. "
            "scripts/test, or cmake -B build && cmake --build build, makes the whole") {}
};

}  // namespace shoal::detail
