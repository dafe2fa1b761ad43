// The entry points of the kernels, which are compiled once for each precision (dispatch.hpp).
#pragma once

#include "segments.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Has the driver load them, and compile them if the build has only PTX for this GPU.
template <class Real>
void load_kernels(const Space& space);

template <class Real>
void dispatch(const Program& program, const Queue& queue);

// The resident form for all but the test functions, which is compiled apart (resident_any.cpp).
void load_resident_kernels(const Space& space);
void reside_with_any_function(const Program& program, const Queue& queue);

// Kokkos names none of its kernels, and the driver takes a file's code as a whole. So each file has an empty one.
template <class File>
struct EmptyLaunch {
  static void run(const Space& space) {
    Kokkos::parallel_for("shoal::load", Kokkos::RangePolicy<Space>(space, 0, 1), EmptyLaunch{});
    space.fence();
  }

  SHOAL_INLINE void operator()(int /*item*/) const {}
};

}  // namespace shoal::detail::inline SHOAL_TARGET
