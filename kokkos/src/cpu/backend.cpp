// Kokkos for Serial or OpenMP. One team launch drives the tile kernels for a whole burst of iterations, or else each
// operation is a launch of Kokkos's own form.
#include <algorithm>
#include <optional>

#include <shoal/detail/host_backend.hpp>
#include <shoal/detail/thread_placement.hpp>

#include "launcher.hpp"
#include "queue.hpp"
#include "rank.hpp"
#include "traversal.hpp"

namespace shoal::detail {
namespace {

class KokkosOwnForm final : public HostBackend, HostLaunches {
 public:
  KokkosOwnForm(KokkosSession session, const Place& place, const Workload& workload, int threads)
      : HostBackend(place, workload), session_(std::move(session)), spaces_(threads), queue_{.host_threads = threads} {}

  void reserve(std::size_t /*arrays*/, std::size_t /*bytes*/) override {
    queue_.room = allocate(Queue::room_bytes(workload()) + 1, false);
  }

  void execute(const Program& program) override {
    spaces_.use([&](const Space& space) {
      queue_.space = &space;
      dispatch_kokkos_own_form(program, *this);
    });
  }

  Placement placement() const override { return {queue_.host_threads, {}, own_form_name("teams and vector ranges")}; }

 private:
  void over_range(const char* label, int items, void (*call)(const void*, int), const void* functor) override {
    Kokkos::parallel_for(label, Kokkos::RangePolicy<Space, Kokkos::IndexType<int>>(*queue_.space, 0, items),
                         [=](int item) { call(functor, item); });
  }
  void over_teams(const char* label, int items, int scratch_bytes, void (*call)(const void*, const TeamMember&),
                  const void* functor) override {
    Kokkos::parallel_for(
        label,
        TeamPolicy(*queue_.space, items, 1).set_scratch_size(0, Kokkos::PerTeam(scratch_bytes + scratch_alignment)),
        [=](const TeamMember& team) { call(functor, team); });
  }
  void argmin(const DeviceSegments& segments, Address keys, Address winners) override {
    launch_argmin(queue_, segments, keys, winners);
  }
  void rank(const DeviceSegments& segments, Address keys, Address order) override {
    launch_rank(queue_, segments, keys, order);
  }
  void scan(const DeviceSegments& segments, Address values, Address sums) override {
    launch_scan(queue_, segments, values, sums);
  }

  KokkosSession session_;
  KokkosQueue spaces_;
  Queue queue_;
};

class KokkosTiles final : public HostBackend {
 public:
  KokkosTiles(std::optional<KokkosSession> session, const Place& place, const Workload& workload, int threads)
      : HostBackend(place, workload),
        session_(std::move(session)),
        whole_islands_(deals_whole_islands(workload, threads)),
        threads_(whole_islands_ ? threads : std::min(threads, largest_host_team)),
        queue_(threads_),
        scratch_(threads_, std::vector<std::byte>(kernels().scratch_bytes(workload.dim))),
        slots_(workload.islands * workload.capacity),
        contenders_(std::make_unique_for_overwrite<Contender[]>(std::size_t{2} * slots_)),
        unlaunched_(kernels(), workload.dim) {}

  void execute(const Program& program) override {
    const IslandRange all{0, workload().islands};
    // An objective that has a thread to itself stays outside any launch, where it may make launches of its own.
    launched_ = session_ && KokkosQueue::can_launch() && (threads_ > 1 || !workload().host_objective);
    if (!launched_) {
      kernels().run(program, all, unlaunched_);
      return;
    }
    const MergeSort sort{contenders_.get(), contenders_.get() + slots_, slots_};
    std::int64_t tickets = 0;
    ThreadPlacement thread_placement;
    const auto run_program = [&](const TeamMember& team) {
      thread_placement.place(team.league_rank() + team.team_rank(), threads_);
      KokkosTraversal traversal(team, scratch_[team.league_rank() + team.team_rank()].data(), sort, tickets);
      kernels().run(program, share_of(all, team.league_rank(), team.league_size()), traversal);
    };
    queue_.use([&](const Space& space) {
      TeamPolicy policy = whole_islands_ ? TeamPolicy(space, threads_, 1) : TeamPolicy(space, 1, threads_);
      Kokkos::parallel_for("shoal::burst", policy.set_chunk_size(1), run_program);
    });
  }

  Placement placement() const override {
    if (!launched_) return {1, kernels().isa, "tiles, outside Kokkos's launches"};
    return {threads_, kernels().isa, tile_form_name(whole_islands_)};
  }

 private:
  std::optional<KokkosSession> session_;  // none inside a parallel region, where Kokkos cannot start
  bool whole_islands_;
  int threads_;
  KokkosQueue queue_;
  std::vector<std::vector<std::byte>> scratch_;
  int slots_;
  std::unique_ptr<Contender[]> contenders_;  // untouched, and so not resident, unless the algorithm ranks
  SerialTraversal unlaunched_;
  bool launched_ = true;
};

std::unique_ptr<Backend> open_backend(const Place& place, const Workload& workload) {
  if (!KokkosQueue::can_launch()) return std::make_unique<KokkosTiles>(std::nullopt, place, workload, 1);
  KokkosSession session;
  const int available = KokkosQueue::most_threads();
  int threads = std::min(threads_for(place, workload, available), available);
  // The objective of a Kokkos program may well make launches, which only one thread leaves it free to do.
  if (workload.host_objective && place.threads == 0 && session.started_by_program()) threads = 1;
  if constexpr (SHOAL_WITH_OWN_FORMS) {
    if (takes_own_form(place, workload))
      return std::make_unique<KokkosOwnForm>(std::move(session), place, workload, threads);
  }
  return std::make_unique<KokkosTiles>(std::move(session), place, workload, threads);
}

// Starts nothing: a program may list the back ends before it initialises Kokkos.
std::string describe() {
  refuse_finalized_kokkos();
  return kokkos_version() + ", " + tile_kernels({}).isa;
}

}  // namespace

BackendEntry kokkos_backend() {
  return {.threaded = KokkosQueue::threaded, .describe = describe, .open = open_backend, .forms = cpu_forms()};
}

}  // namespace shoal::detail
