// What every algorithm has: views of the islands, the box, the objective and the run's logs.
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/kernel/fitness.hpp>
#include <shoal/detail/kernel/matrix.hpp>
#include <shoal/detail/kernel/random/draws.hpp>
#include <shoal/detail/kernel/team_hints.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

SHOAL_INLINE Extent each_live(int times = 1) { return {times, 0, false}; }
SHOAL_INLINE Extent each_of(int count) { return {0, count, false}; }
SHOAL_INLINE Extent each_island() { return each_of(1); }
SHOAL_INLINE Extent even_if_inactive(Extent extent) { return {extent.per_live, extent.fixed, true}; }

SHOAL_INLINE int count_of(const Island& island, Extent extent) {
  return island.active != 0 || extent.even_if_inactive ? extent.per_live * island.live + extent.fixed : 0;
}

// The most that count_of can give; the host sizes launches by it.
SHOAL_INLINE int widest(int capacity, Extent extent) { return extent.per_live * capacity + extent.fixed; }

// What arg-min, rank and scan work on: in island k, the count_of(islands[k], extent) elements from k * stride.
struct Segments {
  Span<Island> islands;
  int stride;
  Extent extent;
};

inline constexpr int max_neighbours = 4;

// The rows of Swarm::box. The last three are there only for a problem with integer variables.
enum BoxRow : std::uint8_t { lower_row, upper_row, is_integer_row, lowest_integer_row, highest_integer_row };

// What an island's draws depend on.
struct IslandIdentity {
  Key key;
  std::uint32_t number;  // within its run
};

template <class Precision>
struct Swarm {
  using Real = Precision;

  int dim = 0;
  int capacity = 0;      // slots in each island
  int batch_stride = 0;  // the most candidates an island has in one phase
  int island_count = 0;  // in this process
  int first_island = 0;  // the number, in the whole run, of this process's first
  int all_islands = 0;   // of one run, on all ranks
  int schedule_length = 1;
  Key key{};
  // Empty for a single run. Runs that share launches lie one after another, all_islands each, and never meet.
  Span<IslandIdentity> identities;

  Span<Island> islands;
  Matrix<Real> box;
  Matrix<Real> best;      // each island's best point so far
  Span<Fitness> fitness;  // of each live member's position()
  Span<int> winners;      // arg-min's result, one an island
  Span<int> order;        // rank's result

  Catalogue<Real> catalogue;
  HostCall host{};
  double sign = 1;              // -1 when maximising
  bool reports_values = false;  // for shoal::evaluate: a value that is not finite stays, and the violation gives way
  Span<unsigned long long> tallies;  // tallies_per_island for each island, of the type that atomicAdd takes
  Matrix<Real> rounded;              // candidates with their integer variables rounded; empty without any
  Matrix<Real> guesses;
  int guess_count = 0;

  // For a split iteration: 1 + the row of each candidate that waits for its value (else 0), its trial's
  // order, and the value.
  Span<int> pending;
  Span<int> pending_orders;
  Span<Fitness> outcomes;

  ValueRules rules{};
  Span<Verdict> verdict;  // one a run; empty where no rule looks at values, or where the host judges

  // Each is empty unless asked for. Entries are interleaved by island, so the host fetches only the used beginning.
  Span<LogEntry> log;
  Span<Fitness> seen;  // every evaluation since number seen_from[island]
  Span<std::int64_t> seen_from;

  Matrix<Real> emigrants;  // a row for each island of the whole run
  Span<Fitness> emigrant_fitness;
  Span<int> neighbours;  // max_neighbours for each island, rising, then -1
  // Only for Migration::cross, max_neighbours for each island: the migrants that wait for the next iteration, and 1 +
  // the member that each will cross with (else 0).
  Matrix<Real> migrants;
  Span<int> mates;

  // An algorithm that keeps records of its members hides this.
  template <class Team>
  SHOAL_INLINE void enrol(Team& /*team*/, Member /*member*/) const {}

  SHOAL_INLINE int slot(int island, int index) const { return island * capacity + index; }
  SHOAL_INLINE int slot(Member member) const { return slot(member.island, member.index); }
  SHOAL_INLINE int batch_slot(Member member) const { return member.island * batch_stride + member.index; }
  SHOAL_INLINE int live(int island) const { return islands[island].live; }
  SHOAL_INLINE Row<Real> lower() const { return box[lower_row]; }
  SHOAL_INLINE Row<Real> upper() const { return box[upper_row]; }

  SHOAL_INLINE IslandIdentity identity(int island) const {
    if (identities.empty()) return {key, static_cast<std::uint32_t>(first_island + island)};
    return identities[island];
  }

  SHOAL_INLINE Stream stream(int island, int t, std::uint32_t purpose) const {
    const IslandIdentity own = identity(island);
    return {own.key, purpose, static_cast<std::uint32_t>(t), own.number};
  }

  // Whether the budget reaches the evaluation at this place in the current phase.
  SHOAL_INLINE bool affords(int island, int place) const {
    return islands[island].evaluations + place < islands[island].budget;
  }

  // Iteration t's place, from 0, in a schedule. An open-ended run goes through its schedule again and again.
  SHOAL_INLINE int schedule_step(int t) const { return (t - 1) % schedule_length; }
};

template <class V>
SHOAL_INLINE V point_in(V lower, V upper, V u) {
  return min(fma(u, upper - lower, lower), upper);
}

// Makes `row` a uniform point of the box.
template <class Real, class Team>
SHOAL_INLINE void scatter(const Swarm<Real>& swarm, Team& team, const Stream& stream, int index, const Row<Real>& row) {
  Row<Real> lower = swarm.lower();
  Row<Real> upper = swarm.upper();
  auto u = team.uniforms(stream, index);
  team.for_coordinates([&](int j) { team.store(row, j, point_in(team.load(lower, j), team.load(upper, j), u(j))); });
}

// Makes a point the island's best if it is better, or if the island has none yet.
template <class Real, class Team>
SHOAL_INLINE void keep_if_best(const Swarm<Real>& swarm, Team& team, int island, Fitness fitness,
                               const Row<Real>& position) {
  if (swarm.islands[island].evaluations > 0 && !better(fitness, swarm.islands[island].best)) return;
  copy_row(team, position, swarm.best[island]);
  team.once([&] { swarm.islands.update(island).best = fitness; });
}

}  // namespace shoal::detail::inline SHOAL_TARGET
