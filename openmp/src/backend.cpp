// The tile kernels on all cores. One parallel region lasts for a whole burst of iterations.
#include <omp.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include <shoal/detail/shares.hpp>

#include "thread_tuner.hpp"
#include "traversal.hpp"

namespace shoal::detail {
namespace {

std::vector<SerialTraversal> make_workers(int threads, const TileKernels& kernels, int dim) {
  std::vector<SerialTraversal> workers;
  workers.reserve(threads);
  for (int thread = 0; thread < threads; ++thread) workers.emplace_back(kernels, dim);
  return workers;
}

bool is_unsplit(const Task& task) { return task.job == Job::iterate && task.split.subphase == Subphase::whole; }

class OpenMpBackend final : public HostBackend {
 public:
  OpenMpBackend(const Place& place, const Workload& workload)
      : HostBackend(place, workload),
        threads_(threads_for(place, workload, omp_get_max_threads())),
        by_islands_(deals_whole_islands(workload, threads_)),
        tunes_(threads_ > 1 && !workload.host_objective && !place.exact_threads),
        adapts_(threads_ > 1 && workload.host_objective && !workload.changing_cost && !place.exact_threads),
        tuner_(threads_, workload.dim),
        workers_(make_workers(threads_, kernels(), workload.dim)),
        team_(threads_),
        traversal_(team_, workers_, threads_ > 1 && !by_islands_ ? workload.capacity : 0, place.exact_threads) {}

  void execute(const Program& program) override {
    if (tunes_ && is_unsplit(program.task) && program.task.last > 0) {
      run_tuned(program);
    } else if (adapts_ && is_unsplit(program.task)) {
      run_as_worthwhile(program);
    } else if (threads_ == 1 || alone_ || !tuner_.uses_team()) {
      run_alone(program);
    } else {
      run_as_team(program);
    }
  }

  Placement placement() const override {
    const int threads = team_.most_granted() > 0 ? team_.most_granted() : threads_;
    return {threads, kernels().isa, tile_form_name(threads > 1 && by_islands_)};
  }

 private:
  using Clock = std::chrono::steady_clock;

  void run_alone(const Program& program) { kernels().run(program, {0, workload().islands}, workers_[0]); }

  void run_as_team(const Program& program) {
    const IslandRange all{0, workload().islands};
    if (by_islands_) {
      team_.loop(
          1, [&](int share, int thread) { kernels().run(program, share_of(all, share, threads_), workers_[thread]); });
    } else if (program.task.split.subphase ==
               Subphase::propose) {  // one operation, which may be too small for a region
      kernels().run(program, all, traversal_);
    } else {
      team_.lead([&] { kernels().run(program, all, traversal_); });
    }
  }

  // On a busy machine the end of a region may wait for a time slice, so the team's lasts through the trials.
  void run_tuned(const Program& program) {
    Program piece = program;
    Task& task = piece.task;
    Clock::time_point lap = Clock::now();
    const auto run_interval = [&] {
      const int length = std::min(tuner_.interval(), program.task.last - task.first + 1);
      task.last = task.first + length - 1;
      if (tuner_.uses_team()) {
        run_as_team(piece);
      } else {
        run_alone(piece);
      }
      const Clock::time_point began = std::exchange(lap, Clock::now());
      tuner_.record(length, std::chrono::duration<double>(lap - began).count());
      task.first += length;
    };
    while (task.first <= program.task.last) {
      if (!tuner_.uses_team()) {
        run_interval();
        continue;
      }
      team_.lead([&] {
        while (task.first <= program.task.last && tuner_.needs_team()) run_interval();
      });
    }
  }

  // A host objective's cost shows only by calling it. The team begins, since a single call may take hours, and leaves
  // the work to one thread for as long as it proves too little to share.
  void run_as_worthwhile(const Program& program) {
    constexpr std::chrono::microseconds worth_sharing{50};
    constexpr std::chrono::milliseconds surely_slow{100};  // more than a busy machine holds a thread up
    Program piece = program;
    for (Task& task = piece.task; task.first <= program.task.last; task.first = task.last + 1) {
      const int length = alone_ ? 1 : std::min(interval_, program.task.last - task.first + 1);
      task.last = task.first + length - 1;
      if (alone_) {
        const Clock::time_point began = Clock::now();
        run_alone(piece);
        const Clock::duration took = Clock::now() - began;
        slow_in_a_row_ = took < worth_sharing ? 0 : slow_in_a_row_ + 1;
        alone_ = slow_in_a_row_ < 3 && took < surely_slow;
        interval_ = 1;
      } else {
        run_as_team(piece);
        const std::chrono::nanoseconds each = traversal_.take_host_time() / length;
        adapts_ = adapts_ && each < threads_ * surely_slow;
        alone_ = adapts_ && each < worth_sharing;
        slow_in_a_row_ = 0;
        interval_ = std::min(2 * interval_, 1 << 20);
      }
    }
  }

  int threads_;
  bool by_islands_;
  bool tunes_;   // for an objective in the kernels
  bool adapts_;  // for one on the host
  bool alone_ = false;
  int interval_ = 1;  // the iterations that the team runs before its work is weighed again
  int slow_in_a_row_ = 0;
  ThreadTuner tuner_;
  std::vector<SerialTraversal> workers_;
  WorkSharing team_;
  TeamTraversal traversal_;
};

}  // namespace

BackendEntry openmp_backend() {
  return {
      .threaded = true,
      .describe = [] { return "up to " + std::to_string(omp_get_max_threads()) + " threads, " + tile_kernels({}).isa; },
      .open = [](const Place& place, const Workload& workload) -> std::unique_ptr<Backend> {
        return std::make_unique<OpenMpBackend>(place, workload);
      },
      .forms = {"tiles"}};
}

}  // namespace shoal::detail
