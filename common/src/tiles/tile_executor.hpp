// The executor (kernel/steps.hpp) of every CPU back end: it turns each operation into a job for their Traversal.
#pragma once

#include <shoal/detail/kernel/evaluation.hpp>
#include <shoal/detail/tiles.hpp>

#include "tile_team.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Calls work(island, first, last) for each island's part of a range of a job's items.
template <class Work>
SHOAL_INLINE void for_runs(const Span<Island>& islands, const TileJob& job, std::int64_t first, std::int64_t last,
                           Work work) {
  int island = job.first_island;
  if (first > 0) island += static_cast<int>(first / job.width);
  for (std::int64_t start = std::int64_t{island - job.first_island} * job.width; start < last;
       start += job.width, ++island) {
    const auto from = static_cast<int>(max<std::int64_t>(first - start, 0));
    const auto to = static_cast<int>(min<std::int64_t>(last - start, count_of(islands[island], job.extent)));
    if (from < to) work(island, from, to);
  }
}

// Here and below, a kernel works on its own copy of the search, which no store can change: the compiler can then move
// everything that rows have in common out of the loop over them.
template <class Search, class Rule>
[[gnu::flatten]] void visit_tile(const TileJob& job, std::int64_t first, std::int64_t last, std::byte* memory) {
  Search search = *static_cast<const Search*>(job.search);
  Rule rule = *static_cast<const Rule*>(job.rule);
  TileTeam<typename Search::Real> team(TileScratch(memory, search.dim), search.dim);
  for_runs(search.islands, job, first, last, [&](int island, int from, int to) {
    team.begin_run(to);
    for (int index = from; index < to; ++index) rule(search, team, Member{island, index});
  });
}

// Candidates that are proposed, evaluated and accepted together, while they are in cache.
template <class Real>
struct Tile {
  static constexpr int room = 2 * tile_items;

  int indices[room];
  int orders[room];
  const Real* rows[room];
  Real noise[room];
  Fitness outcomes[room];
};

// A chain's next trial waits for the next tile, beside new members.
template <class Search, class Phase>
[[gnu::flatten]] void evaluate_tile(const TileJob& job, std::int64_t first, std::int64_t last, std::byte* memory) {
  using Real = typename Search::Real;
  constexpr int long_row = 64;
  const Search& shared = *static_cast<const Search*>(job.search);
  Search search = shared;
  Evaluating<Phase> work = *static_cast<const Evaluating<Phase>*>(job.rule);
  TileScratch scratch(memory, search.dim);
  TileTeam<Real> team(scratch, search.dim);
  Tile<Real> tile;
  const int room = search.dim > long_row ? lane_count<Lanes<Real>> : Tile<Real>::room;

  for_runs(search.islands, job, first, last, [&](int island, int next, int end) {
    team.begin_run(end);
    for (int waiting = 0; waiting > 0 || next < end;) {
      int count = 0;
      for (int taken = 0; count < room && (taken < waiting || next < end);) {
        const bool goes_on = Phase::chained && taken < waiting;
        Trial trial =
            goes_on ? Trial{{island, tile.indices[taken]}, tile.orders[taken]} : work.first(search, {island, next});
        taken += goes_on ? 1 : 0;
        next += goes_on ? 0 : 1;
        if (trial.order < 0 || !work.admit(search, team, trial)) continue;
        if (work.part == Part::accept) [[unlikely]] {
          tile.outcomes[count] = work.collect(search, team, trial);
        } else {
          Row<Real> row = work.propose(search, team, trial);
          tile.rows[count] = row.cells.data() + row.first;
          if (search.catalogue.noisy) [[unlikely]]
            tile.noise[count] = work.noise(search, trial);
        }
        tile.indices[count] = trial.index;
        tile.orders[count++] = trial.order;
      }

      if (work.part != Part::accept) {
        evaluate_rows(shared.catalogue, work.part == Part::whole ? search.host : HostCall{}, search.dim, tile.rows,
                      tile.noise, count, scratch.columns<Lanes<Real>>(), tile.outcomes);
      }

      waiting = 0;
      for (int k = 0; k < count; ++k) {
        Trial trial{{island, tile.indices[k]}, tile.orders[k]};
        work.conclude(search, team, trial, tile.outcomes[k]);
        if constexpr (Phase::chained) {
          tile.indices[waiting] = trial.index;
          tile.orders[waiting] = work.after(search, trial).order;
          waiting += tile.orders[waiting] >= 0 ? 1 : 0;
        }
      }
    }
  });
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
