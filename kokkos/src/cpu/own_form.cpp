// Every algorithm in Kokkos's own form on a CPU.
#include "executor.hpp"
#include "launcher.hpp"

namespace shoal::detail {
namespace {

// This is what takes the vector instructions (kernel/target.hpp).
template <class Functor, class Item>
SHOAL_OUTLINE void call(const void* functor, Item item) {
  (*static_cast<const Functor*>(functor))(item);
}

struct HostLauncher {
  HostLaunches& launches;

  static int lanes_for(Extent /*extent*/) { return 1; }
  static int evaluating_lanes(Family /*family*/, Extent /*extent*/) { return 1; }

  template <class Functor>
  void over_range(const char* label, int items, const Functor& functor) const {
    launches.over_range(label, items, call<Functor, int>, &functor);
  }
  template <class Functor>
  void over_teams(const char* label, int items, int lanes, const Functor& functor) const {
    launches.over_teams(label, items, thread_scratch_bytes(lanes), call<Functor, const TeamMember&>, &functor);
  }

  void argmin(const DeviceSegments& segments, Address keys, Address winners) const {
    launches.argmin(segments, keys, winners);
  }
  void rank(const DeviceSegments& segments, Address keys, Address order) const { launches.rank(segments, keys, order); }
  void scan(const DeviceSegments& segments, Address values, Address sums) const {
    launches.scan(segments, values, sums);
  }
};

template <class Real>
void dispatch(const Program& program, HostLauncher launcher) {
  GridExecutor<Real, HostLauncher> executor(launcher);
  visit_program<Real>(program, [&](const auto& search) { run_task(search, program.task, executor); });
}

}  // namespace

void dispatch_kokkos_own_form(const Program& program, HostLaunches& launches) {
  (program.single_precision ? dispatch<float> : dispatch<double>)(program, {launches});
}

}  // namespace shoal::detail
