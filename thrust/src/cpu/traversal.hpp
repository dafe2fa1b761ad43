// The tile kernels' operations as Thrust algorithms. A CPU knows each island's length, so it takes islands one by one,
// with the plain algorithms in place of the keyed ones that a GPU gets.
#pragma once

#include <thrust/execution_policy.h>
#include <thrust/extrema.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/logical.h>
#include <thrust/scan.h>
#include <thrust/sequence.h>
#include <thrust/sort.h>
#include <thrust/transform.h>

#include <vector>

#include <shoal/detail/backends/rank_key.hpp>
#include <shoal/detail/kernel/swarm.hpp>
#include <shoal/detail/shares.hpp>

#include "library.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// One thread's scratch, and its operations. Each is sequential unless it is given another policy.
class alignas(64) ThrustWorker final : public Traversal {
 public:
  explicit ThrustWorker(std::size_t scratch_bytes) : scratch_(scratch_bytes) {}

  void visit(const TileJob& job) override { job.run(job, 0, job.items, scratch()); }
  void argmin(const HostSegments& segments, const Fitness* keys, int* winners) override {
    argmin(thrust::seq, segments, keys, winners);
  }
  void rank(const HostSegments& segments, const Fitness* keys, int* order) override {
    rank(thrust::seq, segments, keys, order);
  }
  void scan(const HostSegments& segments, const std::int64_t* values, std::int64_t* sums) override {
    for_islands(segments, [&](int, int first, int count) {
      thrust::inclusive_scan(thrust::seq, values + first, values + first + count, sums + first);
    });
  }

  // min_element gives the first of equals.
  template <class Policy>
  void argmin(const Policy& policy, const HostSegments& segments, const Fitness* keys, int* winners) {
    for_islands(segments, [&](int island, int first, int count) {
      const Fitness* own = keys + first;
      const auto is_better = [](const Fitness& a, const Fitness& b) { return better(a, b); };
      winners[island] = static_cast<int>(thrust::min_element(policy, own, own + count, is_better) - own);
    });
  }

  // Without violations the keys are single numbers, which Thrust sorts by radix.
  template <class Policy>
  void rank(const Policy& policy, const HostSegments& segments, const Fitness* keys, int* order) {
    for_islands(segments, [&](int, int first, int count) {
      const Fitness* own = keys + first;
      const auto sort_by = [&](auto& buffer, auto key_of) {
        buffer.resize(count);
        thrust::transform(thrust::seq, own, own + count, buffer.data(), key_of);
        thrust::sequence(thrust::seq, order + first, order + first + count);
        thrust::stable_sort_by_key(policy, buffer.data(), buffer.data() + count, order + first);
      };
      if (count >= radix_from &&
          thrust::all_of(thrust::seq, own, own + count, [](const Fitness& key) { return key.violation == 0; })) {
        sort_by(ordinals_, [](const Fitness& key) { return ordinal_of(key.value); });
      } else {
        sort_by(keys_, [](const Fitness& key) { return rank_key(key); });
      }
    });
  }

  std::byte* scratch() { return scratch_.data(); }

 private:
  static constexpr int radix_from = 128;  // with fewer keys, most of a radix sort's work is on its counters

  template <class Work>
  static void for_islands(const HostSegments& segments, Work work) {
    for (int k = 0; k < segments.range.count; ++k) {
      const int island = segments.range.first + k;
      if (const int count = count_of(segments.islands[island], segments.extent)) {
        work(island, island * segments.stride, count);
      }
    }
  }

  std::vector<std::byte> scratch_;
  std::vector<std::uint64_t> ordinals_;
  std::vector<RankKey> keys_;
};

// Each call on the OpenMP system is a parallel region of its own, so small operations stay on the calling thread.
class ThrustTraversal final : public Traversal {
 public:
  ThrustTraversal(int threads, std::size_t scratch_bytes)
      : workers_(threads, ThrustWorker(scratch_bytes)), stealing_(threads) {}

  void visit(const TileJob& job) override {
    if (job.items <= 1) {
      alone().visit(job);
    } else if (const int pieces = pieces_a_thread(job, threads()); pieces > 1) {
      stealing_.reset();
      for_workers([&](ThrustWorker& worker, int k) { stealing_.work(job, 0, pieces, k, threads(), worker.scratch()); });
    } else {
      for_workers([&](ThrustWorker& worker, int k) { run_share(job, k, threads(), worker.scratch()); });
    }
  }

  void argmin(const HostSegments& segments, const Fitness* keys, int* winners) override {
    deal(segments, parallel_argmin_from,
         [&](ThrustWorker& worker, const auto& policy, const auto& own) { worker.argmin(policy, own, keys, winners); });
  }

  void rank(const HostSegments& segments, const Fitness* keys, int* order) override {
    deal(segments, parallel_rank_from,
         [&](ThrustWorker& worker, const auto& policy, const auto& own) { worker.rank(policy, own, keys, order); });
  }

  // The OpenMP system has no parallel scan of one sequence.
  void scan(const HostSegments& segments, const std::int64_t* values, std::int64_t* sums) override {
    deal(segments, parallel_argmin_from,
         [&](ThrustWorker& worker, const auto&, const auto& own) { worker.scan(own, values, sums); });
  }

  // Calls work(worker, its number) for all workers at once.
  template <class Work>
  void for_workers(Work work) {
    thrust::for_each_n(thrust::device, thrust::counting_iterator<int>(0), threads(),
                       [&](int k) { work(workers_[k], k); });
  }

  ThrustWorker& alone() { return workers_[0]; }
  int threads() const { return static_cast<int>(workers_.size()); }

 private:
  static constexpr int parallel_argmin_from = 8192;
  static constexpr int parallel_rank_from = 512;

  template <class Work>
  void deal(const HostSegments& segments, int parallel_from, Work work) {
    const int typical = count_of(segments.islands[segments.range.first], even_if_inactive(segments.extent));
    if (std::int64_t{typical} * segments.range.count < parallel_from) {
      work(alone(), thrust::seq, segments);
    } else if (segments.range.count < threads() && typical >= parallel_from) {
      work(alone(), thrust::device, segments);
    } else {
      for_workers([&](ThrustWorker& worker, int k) {
        HostSegments own = segments;
        own.range = share_of(segments.range, k, threads());
        work(worker, thrust::seq, own);
      });
    }
  }

  std::vector<ThrustWorker> workers_;
  WorkStealing stealing_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
