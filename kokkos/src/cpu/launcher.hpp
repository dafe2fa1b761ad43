// Kokkos's own form on a CPU. Its functors are compiled apart, for the CPU's vector instructions (own_form.cpp), and
// the back end makes the launches, which spares the build a hundred copies of Kokkos's launching code.
#pragma once

#include <shoal/detail/backends/team_plan.hpp>

#include "library.hpp"

namespace shoal::detail {

class HostLaunches {
 public:
  virtual void over_range(const char* label, int items, void (*call)(const void*, int), const void* functor) = 0;
  virtual void over_teams(const char* label, int items, int scratch_bytes, void (*call)(const void*, const TeamMember&),
                          const void* functor) = 0;
  virtual void argmin(const DeviceSegments& segments, Address keys, Address winners) = 0;
  virtual void rank(const DeviceSegments& segments, Address keys, Address order) = 0;
  virtual void scan(const DeviceSegments& segments, Address values, Address sums) = 0;

 protected:
  ~HostLaunches() = default;
};

void dispatch_kokkos_own_form(const Program& program, HostLaunches& launches);

}  // namespace shoal::detail
