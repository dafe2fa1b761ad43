// What a thread does with a range of a job's items.
//
// Beside its usual calls, a rule of a CPU's own form of an algorithm (vectorised.hpp) may take many items at once:
//   a rule    run(search, team, island, from, to)
//   a phase   propose_all(search, team, tile), accept_all(search, team, tile), and find_all(search, tile), which
//             returns whether it has found the outcomes itself; `room` is the most trials that it wants in a tile
#pragma once

#include "algorithms/trial_queue.hpp"
#include "tile.hpp"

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
  TeamFor<Search> team(TileScratch(memory, search.dim), search.dim);
  for_runs(search.islands, job, first, last, [&](int island, int from, int to) {
    team.begin_run(to);
    if constexpr (requires { rule.run(search, team, island, from, to); }) {
      rule.run(search, team, island, from, to);
    } else {
      for (int index = from; index < to; ++index) rule(search, team, Member{island, index});
    }
  });
}

// As many rows as stay in the first cache between proposing and evaluating.
template <class Phase, class Real>
SHOAL_INLINE int tile_room(int dim, Subphase subphase) {
  if constexpr (requires { Phase::room; }) {
    return Phase::room;
  } else {
    const int row_bytes = dim * static_cast<int>(sizeof(Real));
    if (subphase != Subphase::whole) return Tile::room;  // the objective comes later, whatever the tile
    constexpr int lanes = lane_count<Lanes<Real>>;
    return clamp(16384 / row_bytes / lanes * lanes, +lanes, +Tile::room);
  }
}

template <class Search, class Phase>
[[gnu::flatten]] void evaluate_tile(const TileJob& job, std::int64_t first, std::int64_t last, std::byte* memory) {
  using Real = typename Search::Real;
  const Search& shared = *static_cast<const Search*>(job.search);
  Search search = shared;
  Evaluating<Phase> work = *static_cast<const Evaluating<Phase>*>(job.rule);
  const Phase& phase = work.phase;
  TeamFor<Search> team(TileScratch(memory, search.dim), search.dim);
  const TileScratch scratch(memory, search.dim);
  const int room = tile_room<Phase, Real>(search.dim, work.subphase);
  Tile tile;

  for_runs(search.islands, job, first, last, [&](int island, int from, int to) {
    team.begin_run(to);
    tile.island = island;
    tile.count = 0;
    tile.proposed = from;
    const auto for_trials = [&](auto visit) {
      const int start = tile.indices[0];
      for (int k = 0, count = tile.count; k < count; ++k) {
        visit(k, TriesEachInOrder<Search, Phase> ? Trial{{island, start + k}, start + k}
                                                 : Trial{{island, tile.indices[k]}, tile.orders[k]});
      }
    };
    for (TrialQueue trials(search, work, team, island, from, to); trials.refill(tile, room);) {
      if (work.subphase != Subphase::accept) {
        if constexpr (requires { phase.propose_all(search, team, tile); }) {
          phase.propose_all(search, team, tile);
        } else {
          for_trials([&](int k, Trial trial) { tile.rows[k] = phase.propose(search, team, trial); });
        }
      }
      bool found = false;
      if constexpr (requires { phase.find_all(shared, tile); }) found = phase.find_all(shared, tile);
      if (!found) find_outcomes<Real>(shared, shared.candidates(), work.subphase, scratch, tile);
      record_outcomes<Real>(shared, work.subphase, tile);
      if (work.subphase == Subphase::propose) continue;
      if constexpr (requires { phase.accept_all(search, team, tile); }) {
        phase.accept_all(search, team, tile);
      } else {
        for_trials([&](int k, Trial trial) { phase.accept(search, team, trial, tile.outcomes[k]); });
      }
    }
  });
}

}  // namespace shoal::detail::inline SHOAL_TARGET
