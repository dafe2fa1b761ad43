// A phase is propose, evaluate, accept. This is what happens around an algorithm's phase on every back end: the budget,
// integer variables, the sign, the trace, and split iterations.
#pragma once

#include <shoal/detail/kernel/swarm.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// A phase derives from this and adds
//   int propose(search, team, trial)           builds the candidate, and returns its row in search.candidates()
//   void accept(search, team, trial, fitness)
struct SingleTrials {
  static constexpr bool chained = false;
  // What spares a pass where threads cannot wait for each other (thrust/). The defaults are always right.
  static constexpr bool proposal_reads_once = true;  // propose or skip walks coordinates that depend on a once()
  static constexpr bool accepts_rows = true;         // accept walks coordinates

  // The order of the member's first trial after `previous` (-1 to begin), or -1. Only a chained phase has a second.
  template <class Search>
  SHOAL_INLINE int next(const Search& /*search*/, Member member, int /*previous*/) const {
    return member.index;
  }

  // Called instead of propose and accept for a trial past the budget.
  template <class Search, class Team>
  SHOAL_INLINE void skip(const Search& /*search*/, Team& /*team*/, Trial /*trial*/) const {}
};

// The usual phase: its proposal's coordinates depend on no once(), and accepting moves no coordinates.
struct PlainTrials : SingleTrials {
  static constexpr bool proposal_reads_once = false;
  static constexpr bool accepts_rows = false;
};

template <class V>
SHOAL_INLINE V nearest_integer(V x, V lowest, V highest) {
  return clamp(round_even(x), lowest, highest) + V{};  // adding zero turns -0 into 0
}

// The point to evaluate, for the candidate in this row.
template <class Real, class Team>
SHOAL_INLINE Row<Real> presented(const Swarm<Real>& swarm, Team& team, Subphase subphase, Trial trial,
                                 const Matrix<Real>& candidates, int row) {
  Row<Real> point = candidates[row];
  if (!swarm.rounded.cells.empty()) {
    row = swarm.batch_slot(trial);
    Row<Real> rounded = swarm.rounded[row];
    team.for_coordinates([&](int j) {
      const auto x = team.load(point, j);
      const auto whole =
          nearest_integer(x, team.load(swarm.box[lowest_integer_row], j), team.load(swarm.box[highest_integer_row], j));
      team.store(rounded, j, team.load(swarm.box[is_integer_row], j) != Real(0) ? whole : x);
    });
    point = rounded;
  }
  if (subphase == Subphase::propose) team.once([&] { swarm.pending.set(swarm.batch_slot(trial), row + 1); });
  return point;
}

// A noisy function's draw is addressed by the number of the evaluation in its island.
template <class Real>
SHOAL_INLINE Real noise_of(const Swarm<Real>& swarm, Trial trial) {
  if (!swarm.catalogue.noisy) return 0;
  const std::int64_t number = swarm.islands[trial.island].evaluations + trial.order;
  Stream stream = swarm.stream(trial.island, static_cast<int>(number >> 32), noise_purpose);
  return uniform<Real>(block_of(stream, static_cast<std::uint32_t>(number))[0]);
}

// The outcome that the host has left for a Subphase::accept.
template <class Real, class Team>
SHOAL_INLINE Fitness collected(const Swarm<Real>& swarm, Team& team, Trial trial) {
  team.once([&] { swarm.pending.set(swarm.batch_slot(trial), 0); });
  return swarm.outcomes[swarm.batch_slot(trial)];
}

// Leaves the catalogue's outcome of a Subphase::propose for the host.
template <class Real>
SHOAL_INLINE void leave_for_host(const Swarm<Real>& swarm, Trial trial, Fitness outcome) {
  swarm.outcomes.set(swarm.batch_slot(trial), outcome);
  swarm.pending_orders.set(swarm.batch_slot(trial), trial.order);
}

SHOAL_INLINE bool is_skipped(double value) { return bit_copy<std::uint64_t>(value) == skipped_bits; }

template <class Real>
SHOAL_INLINE Fitness fitness_in(const Swarm<Real>& swarm, Fitness outcome) {
  const bool gives_way = !is_finite(outcome.value) && swarm.reports_values && !is_skipped(outcome.value);
  return fitness_of(outcome.value * swarm.sign, gives_way ? 0 : outcome.violation);
}

// One thread counts a value that is not finite.
template <class Real>
SHOAL_INLINE void tally(const Swarm<Real>& swarm, int island, double value) {
  swarm.tallies.increment(island * tallies_per_island + (is_skipped(value) ? skipped_tally : not_finite_tally));
}

template <class Real>
SHOAL_INLINE void note_seen(const Swarm<Real>& swarm, Trial trial, Fitness fitness) {
  const std::int64_t place = swarm.islands[trial.island].evaluations + trial.order - swarm.seen_from[trial.island];
  swarm.seen.set(place * swarm.island_count + trial.island, fitness);
}

template <class Phase>
struct Evaluating {
  Phase phase;
  Subphase subphase;
  int link;

  // The member's first trial, or in a subphase its link-th; its order is -1 if there is none.
  template <class Search>
  SHOAL_INLINE Trial first(const Search& search, Member member) const {
    Trial trial{member, phase.next(search, member, -1)};
    if constexpr (Phase::chained) {
      for (int passed = 0; passed < link && trial.order >= 0; ++passed) {
        trial.order = phase.next(search, member, trial.order);
      }
    }
    return trial;
  }

  template <class Search>
  SHOAL_INLINE Trial after(const Search& search, Trial trial) const {
    trial.order = Phase::chained && subphase == Subphase::whole ? phase.next(search, trial, trial.order) : -1;
    return trial;
  }

  template <class Search, class Team>
  SHOAL_INLINE bool admit(const Search& search, Team& team, Trial trial) const {
    if (search.affords(trial.island, trial.order)) return true;
    if (subphase != Subphase::accept) phase.skip(search, team, trial);
    return false;
  }

  template <class Search, class Team, class Real = typename Search::Real>
  SHOAL_INLINE Row<Real> propose(const Search& search, Team& team, Trial trial) const {
    return presented(search, team, subphase, trial, search.candidates(), phase.propose(search, team, trial));
  }

  template <class Search, class Team>
  SHOAL_INLINE void conclude(const Search& search, Team& team, Trial trial, Fitness outcome) const {
    if (subphase == Subphase::propose) {
      team.once([&] { leave_for_host(search, trial, outcome); });
      return;
    }
    if (!is_finite(outcome.value)) team.once([&] { tally(search, trial.island, outcome.value); });
    Fitness fitness = fitness_in(search, outcome);
    if (!search.seen.empty()) team.once([&] { note_seen(search, trial, fitness); });
    phase.accept(search, team, trial, fitness);
  }

  // The three fused, as a rule for a team that evaluates its own candidate.
  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& team, Member member) const {
    for (Trial trial = first(search, member); trial.order >= 0; trial = after(search, trial)) {
      if (!admit(search, team, trial)) return;
      Fitness outcome = subphase == Subphase::accept
                            ? collected(search, team, trial)
                            : team.evaluate(search.catalogue, propose(search, team, trial), noise_of(search, trial));
      conclude(search, team, trial, outcome);
    }
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
