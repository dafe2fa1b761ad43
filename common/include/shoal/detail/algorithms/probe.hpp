// Not a search: one primitive at a time on a back end, for shoal::evaluate, histograms, benchmarks and tests.
#pragma once

#include <shoal/detail/kernel/evaluation.hpp>

namespace shoal::detail {

enum class Primitive : std::int32_t { draw, evaluate, argmin, rank, scan, histogram };

inline namespace SHOAL_TARGET {

template <class Real>
struct Probe : Swarm<Real> {
  Matrix<Real> points;
  Span<std::int64_t> values;
  Span<std::int64_t> sums;

  // Each item counts its share of the levels apart, so that no two write one counter.
  Span<std::uint16_t> levels;
  int level_count = 0;
  int shares = 0;
  int sets = 1;  // of counters in each share, 1 or 4: a run of one level need not wait on one counter
  Span<std::uint32_t> share_counts;
  Span<std::int64_t> counts;

  SHOAL_INLINE const Matrix<Real>& candidates() const { return points; }

  struct Draw {
    template <class Team>
    SHOAL_INLINE void operator()(const Probe& probe, Team& team, Member member) const {
      scatter(probe, team, probe.stream(member.island, 0, first_position_purpose), member.index,
              probe.points[probe.slot(member)]);
    }
  };

  struct AsTheyAre : PlainTrials {
    template <class Team>
    SHOAL_INLINE int propose(const Probe& probe, Team& /*team*/, Trial trial) const {
      return probe.slot(trial);
    }
    template <class Team>
    SHOAL_INLINE void accept(const Probe& probe, Team& team, Trial trial, Fitness fitness) const {
      team.once([&] { probe.fitness.set(probe.slot(trial), fitness); });
    }
  };

  struct CountShare {
    template <class Team>
    SHOAL_INLINE void operator()(const Probe& probe, Team& /*team*/, Member share) const {
      const int cells = probe.sets * probe.level_count;
      const int step = probe.sets == 1 ? 0 : probe.level_count;
      Span<std::uint16_t> all = probe.levels;
      Span<std::uint32_t> own = probe.share_counts.subspan(share.index * cells, cells);
      const std::int64_t end = all.size() * (share.index + 1) / probe.shares;
      std::int64_t k = all.size() * share.index / probe.shares;
      for (; k + 4 <= end; k += 4) {
        SHOAL_UNROLL
        for (int set = 0; set < 4; ++set) ++own.update(std::int64_t{set} * step + all[k + set]);
      }
      for (; k < end; ++k) ++own.update(all[k]);
    }
  };

  struct AddShares {
    template <class Team>
    SHOAL_INLINE void operator()(const Probe& probe, Team& /*team*/, Member level) const {
      std::int64_t total = 0;
      for (int share = 0; share < probe.shares * probe.sets; ++share) {
        total += probe.share_counts[share * probe.level_count + level.index];
      }
      probe.counts.set(level.index, total);
    }
  };

  template <class Steps>
  SHOAL_HD void run(Steps& steps, Primitive primitive) const {
    if (primitive == Primitive::draw) steps.for_rows(each_live(), Draw{});
    if (primitive == Primitive::evaluate) steps.evaluate(each_live(), AsTheyAre{});
    if (primitive == Primitive::argmin) steps.argmin(this->fitness);
    if (primitive == Primitive::rank) steps.rank(this->fitness);
    if (primitive == Primitive::scan) steps.scan(each_live(), values, sums);
    if constexpr (sizeof(Real) == 8) {  // it has no use for a second precision
      if (primitive != Primitive::histogram) return;
      steps.for_each(each_of(shares), CountShare{});
      steps.for_each(each_of(level_count), AddShares{});
    }
  }
};

}  // namespace SHOAL_TARGET
}  // namespace shoal::detail
