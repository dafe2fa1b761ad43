// The tile kernels' operations for a Kokkos team whose threads run one program together, inside one launch.
#pragma once

#include <shoal/detail/kernel/swarm.hpp>
#include <shoal/detail/shares.hpp>

#include "argmin.hpp"
#include "merge_sort.hpp"
#include "scan.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Each thread has its own. Every operation ends with a barrier.
class KokkosTraversal final : public Traversal {
 public:
  // `sort` covers every slot of the run. `tickets` is the team's, and starts at zero.
  KokkosTraversal(const TeamMember& team, std::byte* scratch, const MergeSort& sort, std::int64_t& tickets)
      : team_(team), threads_(team.team_size()), scratch_(scratch), sort_(sort), tickets_(tickets) {}

  void visit(const TileJob& job) override {
    if (threads_ == 1) {
      job.run(job, 0, job.items, scratch_);
      return;
    }
    if (job.calls_host) {
      visit_unevenly(job);
    } else {
      Kokkos::parallel_for(Kokkos::TeamThreadRange(team_, threads_),
                           [&](int share) { run_share(job, share, threads_, scratch_); });
    }
    team_.team_barrier();
  }

  void argmin(const HostSegments& segments, const Fitness* keys, int* winners) override {
    for_islands(segments, [&](int island, int offset, int /*count*/, const auto& range, bool together) {
      const int winner = best_of(range, keys + offset).index;
      if (!together || team_.team_rank() == 0) winners[island] = winner;
    });
  }

  void rank(const HostSegments& segments, const Fitness* keys, int* order) override {
    for_islands(segments, [&](int /*island*/, int offset, int count, const auto& range, bool together) {
      const MergeSort own = sort_.slice(offset, offset + count);
      const MergeSort sorted =
          together ? own.sort_together(team_, keys + offset, 0, count) : own.sort_alone(keys + offset, 0, count, count);
      sorted.write_order(range, order + offset);
    });
  }

  void scan(const HostSegments& segments, const std::int64_t* values, std::int64_t* sums) override {
    for_islands(segments, [&](int /*island*/, int offset, int /*count*/, const auto& range, bool /*together*/) {
      running_sums(range, values + offset, 0, sums + offset);
    });
  }

 private:
  static constexpr int worth_a_thread = 512;  // elements, from which sharing an island pays for its barriers

  // Each thread stops at its first ticket past the job, so all know where the next job's tickets begin.
  void visit_unevenly(const TileJob& job) {
    const int shares = shares_when_uneven(job, threads_);
    const auto draw = [&] { return Kokkos::atomic_fetch_add(&tickets_, std::int64_t{1}) - first_ticket_; };
    for (std::int64_t share = draw(); share < shares; share = draw()) {
      run_share(job, static_cast<int>(share), shares, scratch_);
    }
    first_ticket_ += shares + threads_;
  }

  // The team takes each large island together, and then deals out the small ones.
  template <class Work>
  void for_islands(const HostSegments& segments, Work work) const {
    const auto count_in = [&](int island) { return count_of(segments.islands[island], segments.extent); };
    const auto is_large = [&](int island) { return threads_ > 1 && count_in(island) >= worth_a_thread * threads_; };
    const auto alone = [&](int island) {
      const int count = count_in(island);
      if (count == 0 || is_large(island)) return;
      work(island, island * segments.stride, count, Kokkos::ThreadVectorRange(team_, count), false);
    };
    const int first = segments.range.first;
    const int last = first + segments.range.count;
    if (threads_ == 1) {
      for (int island = first; island < last; ++island) alone(island);
      return;
    }
    for (int island = first; island < last; ++island) {
      if (!is_large(island)) continue;
      work(island, island * segments.stride, count_in(island), Kokkos::TeamThreadRange(team_, count_in(island)), true);
    }
    Kokkos::parallel_for(Kokkos::TeamThreadRange(team_, first, last), alone);
    team_.team_barrier();
  }

  const TeamMember& team_;
  int threads_;
  std::byte* scratch_;
  MergeSort sort_;
  std::int64_t& tickets_;
  std::int64_t first_ticket_ = 0;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
