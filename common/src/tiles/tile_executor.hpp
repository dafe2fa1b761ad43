// The executor (kernel/steps.hpp) of every CPU back end: it turns each operation into a job for their Traversal.
#pragma once

#include <shoal/detail/kernel/evaluation.hpp>
#include <shoal/detail/tiles.hpp>

#include "tile_team.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Walks the members that a range of a job's items stands for, and tells the team how many each island has.
template <class Real>
class MemberWalk {
 public:
  MemberWalk(const Swarm<Real>& swarm, const TileJob& job, std::int64_t first, std::int64_t last)
      : swarm_(swarm), job_(job), left_(last - first), island_(job.first_island - 1) {
    if (first > 0) {
      island_ += static_cast<int>(first / job.width);
      skipped_ = static_cast<int>(first % job.width);
    }
  }

  SHOAL_INLINE bool next(TileTeam<Real>& team, Member& member) {
    while (index_ >= end_) {
      if (left_ <= 0) return false;
      ++island_;
      index_ = skipped_;
      const auto covered = static_cast<int>(min<std::int64_t>(job_.width - skipped_, left_));
      end_ = min(skipped_ + covered, count_of(swarm_.islands[island_], job_.extent));
      left_ -= covered;
      skipped_ = 0;
      team.expect(end_ - index_);
    }
    member = {island_, index_++};
    return true;
  }

 private:
  const Swarm<Real>& swarm_;
  const TileJob& job_;
  std::int64_t left_;
  int island_;
  int skipped_ = 0;
  int index_ = 0;
  int end_ = 0;
};

template <class Search, class Rule>
[[gnu::flatten]] void visit_tile(const TileJob& job, std::int64_t first, std::int64_t last, std::byte* memory) {
  using Real = typename Search::Real;
  const Search& search = *static_cast<const Search*>(job.search);
  const Rule rule = *static_cast<const Rule*>(job.rule);
  TileTeam<Real> team(TileScratch(memory, search.dim), search.dim);
  MemberWalk<Real> walk(search, job, first, last);
  for (Member member{}; walk.next(team, member);) rule(search, team, member);
}

// A tile's candidates are proposed, evaluated and accepted while they are in cache. A chain's next trial waits for the
// next tile, beside new members.
template <class Search, class Phase>
class Tile {
  using Real = typename Search::Real;

 public:
  Tile(const Search& search, const Evaluating<Phase>& work, std::byte* memory)
      : search_(search),
        work_(work),
        scratch_(memory, search.dim),
        team_(scratch_, search.dim),
        room_(search.dim > long_row ? lane_count<Lanes<Real>> : tile_items) {}

  SHOAL_INLINE void run(MemberWalk<Real> walk) {
    int waiting = 0;
    while (const int count = propose(walk, waiting)) {
      evaluate(count);
      waiting = accept(count);
    }
  }

 private:
  static constexpr int long_row = 64;

  // Takes the `waiting` chains first. Returns how many candidates the tile then holds.
  SHOAL_INLINE int propose(MemberWalk<Real>& walk, int waiting) {
    int count = 0;
    for (int taken = 0; count < room_;) {
      Trial trial{};
      if (Phase::chained && taken < waiting) {
        trial = trials_[taken++];
      } else if (walk.next(team_, trial)) {
        trial = work_.first(search_, trial);
      } else {
        break;
      }
      if (trial.order < 0 || !work_.admit(search_, team_, trial)) continue;
      if (work_.part != Part::accept) {
        const Row<Real> row = work_.propose(search_, team_, trial);
        rows_[count] = row.cells.data() + row.first;
        noise_[count] = work_.noise(search_, trial);
      }
      trials_[count++] = trial;
    }
    return count;
  }

  SHOAL_INLINE void evaluate(int count) {
    if (work_.part == Part::accept) {
      for (int k = 0; k < count; ++k) outcomes_[k] = work_.collect(search_, team_, trials_[k]);
      return;
    }
    const Catalogue<Real>& catalogue = search_.catalogue;
    if (catalogue.kind != FunctionKind::none || !catalogue.constraint_code.empty()) {
      evaluate_rows(catalogue, search_.dim, rows_, noise_, count, scratch_.columns<Lanes<Real>>(), outcomes_);
    } else {
      for (int k = 0; k < count; ++k) outcomes_[k] = {0, 0};
    }
    if (work_.part == Part::propose || search_.host.amend == nullptr) return;
    for (int k = 0; k < count; ++k)
      search_.host.amend(search_.host.context, rows_[k], scratch_.columns<double>(), outcomes_[k]);
  }

  // Returns how many chains go on.
  SHOAL_INLINE int accept(int count) {
    int waiting = 0;
    for (int k = 0; k < count; ++k) {
      work_.conclude(search_, team_, trials_[k], outcomes_[k]);
      const Trial next = work_.after(search_, trials_[k]);
      if (next.order >= 0) trials_[waiting++] = next;
    }
    return waiting;
  }

  const Search& search_;
  const Evaluating<Phase> work_;
  TileScratch scratch_;
  TileTeam<Real> team_;
  int room_;
  Trial trials_[tile_items];
  const Real* rows_[tile_items];
  Real noise_[tile_items]{};
  Fitness outcomes_[tile_items];
};

template <class Search, class Phase>
[[gnu::flatten]] void evaluate_tile(const TileJob& job, std::int64_t first, std::int64_t last, std::byte* memory) {
  const Search& search = *static_cast<const Search*>(job.search);
  Tile<Search, Phase>(search, *static_cast<const Evaluating<Phase>*>(job.rule), memory).run({search, job, first, last});
}

class TileExecutor {
 public:
  TileExecutor(IslandRange islands, Traversal& traversal) : islands_(islands), traversal_(traversal) {}

  template <class Search, class Rule>
  void for_each(const Search& search, const Rule& rule, Extent extent) {
    submit({visit_tile<Search, Rule>, 0, false, &search, &rule, extent, 0, 0}, search.islands);
  }

  template <class Search, class Rule>
  void for_rows(const Search& search, const Rule& rule, Extent extent) {
    for_each(search, rule, extent);
  }

  template <class Search, class Phase>
  void evaluate(const Search& search, const Evaluating<Phase>& work, Extent extent) {
    submit({evaluate_tile<Search, Phase>, 0, search.host.amend != nullptr, &search, &work, extent, 0, 0},
           search.islands);
  }

  void argmin(const Segments& segments, const Span<Fitness>& keys, const Span<int>& winners) {
    traversal_.argmin(on_host(segments), keys.data(), winners.data());
  }
  void rank(const Segments& segments, const Span<Fitness>& keys, const Span<int>& order) {
    traversal_.rank(on_host(segments), keys.data(), order.data());
  }
  void scan(const Segments& segments, const Span<std::int64_t>& values, const Span<std::int64_t>& sums) {
    traversal_.scan(on_host(segments), values.data(), sums.data());
  }

  template <class Search>
  bool idle(const Search& search) const {
    for (int k = 0; k < islands_.count; ++k) {
      if (search.islands[islands_.first + k].active != 0) return false;
    }
    return true;
  }

 private:
  HostSegments on_host(const Segments& segments) const {
    return {segments.islands.data(), islands_, segments.stride, segments.extent};
  }

  // Only operations of fixed extent change an island's record, so reading it here for the others races with nothing.
  [[gnu::noinline]] void submit(TileJob job, const Span<Island>& islands) {
    job.first_island = islands_.first;
    job.width = job.extent.fixed;
    if (job.extent.per_live != 0) {
      for (int k = 0; k < islands_.count; ++k)
        job.width = max(job.width, count_of(islands[islands_.first + k], job.extent));
    }
    job.items = std::int64_t{job.width} * islands_.count;
    traversal_.visit(job);
  }

  IslandRange islands_;
  Traversal& traversal_;
};

}  // namespace shoal::detail::inline SHOAL_TARGET
