// The artificial bee colony (Karaboga, 2005), made synchronous: partners are read as of the phase's start, and a source
// runs its onlookers' trials one after another. Members are food sources.
#pragma once

#include <shoal/detail/algorithms/description.hpp>
#include <shoal/detail/functions/revision.hpp>
#include <shoal/detail/kernel/claims.hpp>
#include <shoal/detail/kernel/steps.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

template <class V>
SHOAL_INLINE V nectar(V violation, V value) {
  return violation != 0 ? V{} : (value >= 0 ? 1 / (1 + value) : 1 - value);
}

SHOAL_INLINE double nectar(const Fitness& source) { return nectar(source.violation, source.value); }

// Whole numbers, so that their sums are exact in any order.
template <class V>
SHOAL_INLINE V onlooker_weight(V own_nectar, double most_nectar) {
  return most_nectar == 0 ? splat<V>(1) : floor(65536 * (0.9 * (own_nectar / most_nectar) + 0.1));
}

// An onlooker flies to the first source whose sum of weights exceeds its mark.
SHOAL_INLINE std::int64_t onlooker_mark(std::uint32_t word, std::int64_t total) {
  return static_cast<std::int64_t>(uniform<double>(word) * static_cast<double>(total));
}

// Where a bee looks: along one coordinate, relative to another source.
template <class Index>
struct Neighbour {
  Index coordinate;
  Index partner;
};

template <class Draws, class Index>
SHOAL_INLINE Neighbour<Index> draw_neighbour(const Draws& draws, Index source, int sources, int dim) {
  return {below(draws[0], dim), other_than(draws[1], sources, source)};
}

template <class V>
SHOAL_INLINE V phi_from(V u) {
  return 2 * u - 1;
}

template <class Real>
struct Abc : Swarm<Real> {
  static constexpr Description description{.name = "abc",
                                           .summary = "Artificial bee colony",
                                           .default_population = 60,
                                           .min_population = 2,
                                           .default_interval = 0,
                                           .default_interval_per_dim = 3,
                                           .trials_per_member = 2,
                                           .phases = 3,
                                           .chained_phase = 1};
  static constexpr Parameter parameters[] = {
      {"limit", "failed trials after which a source is abandoned", Parameter::Kind::whole, 2000, 1, 1e9},
      {"incremental", "redo only the terms that a trial changes, where the objective allows; the result is the same",
       Parameter::Kind::choice, 1, 0, 0, "off|on"}};

  enum Purpose : std::uint8_t { employed = 1, onlooker, scout };

  // A bee's plan. It holds the partner's coordinate, so a trial can change its source in place.
  struct Perturbation {
    Real partner;
    Real phi;
    Real before;
    std::conditional_t<sizeof(Real) == 8, std::int64_t, std::int32_t> coordinate;
  };

  int limit = 0;
  Matrix<Real> sources;
  Span<int> failures;
  Span<Perturbation> perturbations;  // saved as "errands"
  Span<std::int64_t> weights;
  Span<std::int64_t> weights_up_to;
  Claims onlookers;
  Span<Fitness> staleness;
  TermShape shape{};  // no folds: every trial is evaluated in full
  Span<Real> memos;
  Span<int> memo_is_current;

  template <class Setup>
  void prepare(Setup& setup) {
    limit = setup.whole("limit");
    setup.state(sources, "sources", this->capacity);
    setup.state(failures, "failures", this->capacity);
    setup.scratch(perturbations, "errands", this->capacity);
    setup.scratch(weights, "weights", this->capacity);
    setup.scratch(weights_up_to, "weights_up_to", this->capacity);
    setup.scratch(staleness, "staleness", this->capacity);
    onlookers.prepare(setup, this->capacity, this->capacity);
    if (setup.is("incremental", "on")) shape = setup.revisable_terms();
    setup.cache(memos, "memos", this->capacity * memo_cells());
    setup.cache(memo_is_current, "memo_is_current", shape.folds > 0 ? this->capacity : 0);
  }

  SHOAL_INLINE std::int64_t memo_cells() const { return std::int64_t{shape.folds} * fold_cells(this->dim); }
  SHOAL_INLINE void forget_memo(int at) const {
    if (shape.folds > 0) memo_is_current.set(at, 0);
  }

  SHOAL_INLINE const Matrix<Real>& candidates() const { return sources; }
  SHOAL_INLINE Row<Real> position(Member source) const { return sources[this->slot(source)]; }
  SHOAL_INLINE int candidate_row(Member source) const { return this->slot(source); }

  template <class Team>
  SHOAL_INLINE void start_afresh(Team& team, Member source, int /*t*/) const {
    team.once([&] {
      failures.set(this->slot(source), 0);
      forget_memo(this->slot(source));
    });
  }

  SHOAL_INLINE void plan(Member bee, int source, Words draws) const {
    Neighbour<int> near = draw_neighbour(draws, source, this->live(bee.island), this->dim);
    perturbations.set(this->slot(bee), {position({bee.island, near.partner}).get(near.coordinate),
                                        phi_from(uniform<Real>(draws[2])), 0, near.coordinate});
  }

  struct SendEmployed {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const Abc& hive, Team& team, Member bee) const {
      hive.plan(bee, bee.index, team.words(hive.stream(bee.island, t, employed), bee.index));
    }
  };

  // x_ij + phi (x_ij - x_kj)
  SHOAL_INLINE Real moved(const Perturbation& perturbation, Real x) const {
    const auto j = static_cast<int>(perturbation.coordinate);
    return clamp(fma(perturbation.phi, x - perturbation.partner, x), this->lower().get(j), this->upper().get(j));
  }

  SHOAL_INLINE void perturb(Perturbation& perturbation, const Row<Real>& source) const {
    const auto j = static_cast<int>(perturbation.coordinate);
    const Real x = source.get(j);
    perturbation.before = x;
    source.set(j, moved(perturbation, x));
  }

  // A trial's order is its bee.
  template <bool by_onlookers>
  struct Forage : SingleTrials {
    static constexpr bool chained = by_onlookers;
    static constexpr bool accepts_rows = false;

    SHOAL_INLINE int next(const Abc& hive, Member source, int previous) const {
      if (!by_onlookers) return source.index;
      const int first = hive.slot(source.island, 0);
      return max(-1, hive.onlookers.lowest_above(hive.slot(source), first + previous) - first);
    }

    template <class Team>
    SHOAL_INLINE int propose(const Abc& hive, Team& team, Trial trial) const {
      team.once(
          [&] { hive.perturb(hive.perturbations.update(hive.slot(trial.island, trial.order)), hive.position(trial)); });
      return hive.slot(trial);
    }

    template <class Team>
    SHOAL_INLINE void accept(const Abc& hive, Team& team, Trial trial, Fitness found) const {
      team.once([&] {
        const int at = hive.slot(trial);
        if (better(found, hive.fitness[at])) {
          hive.fitness.set(at, found);
          hive.failures.set(at, 0);
          hive.forget_memo(at);
        } else {
          const Perturbation& perturbation = hive.perturbations[hive.slot(trial.island, trial.order)];
          hive.position(trial).set(static_cast<int>(perturbation.coordinate), perturbation.before);
          ++hive.failures.update(at);
        }
      });
    }
  };

  // Several items share the making of a source's memo. Its first trial then notes that the memo is current.
  struct RebuildMemo {
    static constexpr int sharers = 8;

    template <class Team>
    SHOAL_INLINE void operator()(const Abc& hive, Team& /*team*/, Member item) const {
      Member source{item.island, item.index / sharers};
      if (hive.memo_is_current[hive.slot(source)] != 0) return;
      Revision<Real> share(hive.memo_of(source), hive.dim, MemoShare{item.index % sharers, sharers});
      hive.revised_value(source, share);
    }
  };

  // The same phase with revisions in place of full evaluations. That leaves too little work for more than one thread.
  template <bool by_onlookers>
  struct ForageByRevision {
    template <class Team>
    SHOAL_INLINE void operator()(const Abc& hive, Team& team, Member source) const {
      Evaluating<Forage<by_onlookers>> work{{}, Subphase::whole, 0};
      const int at = hive.slot(source);
      for (Trial trial = work.first(hive, source); trial.order >= 0; trial = work.after(hive, trial)) {
        if (!work.admit(hive, team, trial)) return;
        work.phase.propose(hive, team, trial);
        Revision<Real> revision(hive.memo_of(trial), hive.dim, hive.shape, hive.changed_by(trial));
        work.conclude(hive, team, trial, hive.revised_outcome(trial, revision));
        if (hive.failures[at] != 0) revision.undo();
        hive.memo_is_current.set(at, 1);
      }
    }
  };

  SHOAL_INLINE Span<Real> memo_of(Member source) const {
    return memos.subspan(this->slot(source) * memo_cells(), memo_cells());
  }

  SHOAL_INLINE int changed_by(Trial trial) const {
    return static_cast<int>(perturbations[this->slot(trial.island, trial.order)].coordinate);
  }

  SHOAL_INLINE void refresh_memo(Member source) const {
    if (memo_is_current[this->slot(source)] != 0) return;
    Revision<Real> rebuilding(memo_of(source), this->dim, shape, -1);
    revised_value(source, rebuilding);
    memo_is_current.set(this->slot(source), 1);
  }

  SHOAL_INLINE Fitness revised_outcome(Trial trial, Revision<Real>& revision) const {
    const Real value = revised_value(trial, revision);
    return {0, this->catalogue.noisy ? value + noise_of(*this, trial) : value};
  }

  SHOAL_INLINE Real revised_value(Member source, Revision<Real>& revision) const {
    if constexpr (sizeof(Real) == 8) {
      if (this->host.term != nullptr) return revise(this->host, position(source), this->dim, revision);
    }
#if SHOAL_ON_DEVICE
    Catalogue<Real> own = this->catalogue;  // a kernel would copy all its argument to hand on the address of a part
    return revise(own, position(source), this->dim, revision);
#else
    return revise(this->catalogue, position(source), this->dim, revision);
#endif
  }

  template <bool by_onlookers, class Steps>
  SHOAL_HD void forage(Steps& steps) const {
    if (shape.folds > 0 && steps.in_place()) {
      if constexpr (!by_onlookers) steps.for_each(each_live(RebuildMemo::sharers), RebuildMemo{});
      steps.for_each(each_live(), ForageByRevision<by_onlookers>{});
    } else {
      steps.evaluate(each_live(), Forage<by_onlookers>{});
    }
    steps.settle(each_live());
  }

  // The best source, which `winners` names, has the most nectar.
  struct Dance {
    template <class Team>
    SHOAL_INLINE void operator()(const Abc& hive, Team& /*team*/, Member source) const {
      const double most = nectar(hive.fitness[hive.slot(source.island, hive.winners[source.island])]);
      const double weight = onlooker_weight(nectar(hive.fitness[hive.slot(source)]), most);
      hive.weights.set(hive.slot(source), static_cast<std::int64_t>(weight));
    }
  };

  SHOAL_INLINE int source_for(int island, std::uint32_t word) const {
    const int count = this->live(island);
    Span<std::int64_t> sums = weights_up_to.subspan(this->slot(island, 0), count);
    const std::int64_t mark = onlooker_mark(word, sums[count - 1]);
    int source = 0;
    for (int span = count; span > 1; span -= span / 2) source += sums[source + span / 2 - 1] <= mark ? span / 2 : 0;
    return source;
  }

  struct SendOnlookers {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const Abc& hive, Team& team, Member bee) const {
      Words draws = team.words(hive.stream(bee.island, t, onlooker), bee.index);
      const int source = hive.source_for(bee.island, draws[3]);
      hive.plan(bee, source, draws);
      hive.onlookers.add(hive.slot(bee.island, source), hive.slot(bee));
    }
  };

  struct Tally {
    template <class Team>
    SHOAL_INLINE void operator()(const Abc& hive, Team& /*team*/, Member source) const {
      hive.onlookers.clear(hive.slot(source));
      hive.staleness.set(hive.slot(source), {0, -static_cast<double>(hive.failures[hive.slot(source)])});
    }
  };

  // At most one in an island, so it can update the island's counts itself.
  struct Scout : SingleTrials {
    static constexpr bool proposal_reads_once = false;
    int t;

    static SHOAL_INLINE Member stalest(const Abc& hive, Member item) {
      return {item.island, hive.winners[item.island]};
    }

    SHOAL_INLINE int next(const Abc& hive, Member item, int /*previous*/) const {
      return hive.failures[hive.slot(stalest(hive, item))] >= hive.limit ? 0 : -1;
    }

    template <class Team>
    SHOAL_INLINE int propose(const Abc& hive, Team& team, Trial trial) const {
      Member source = stalest(hive, trial);
      scatter(hive, team, hive.stream(source.island, t, scout), source.index, hive.position(source));
      return hive.slot(source);
    }

    template <class Team>
    SHOAL_INLINE void accept(const Abc& hive, Team& team, Trial trial, Fitness found) const {
      Member source = stalest(hive, trial);
      keep_if_best(hive, team, source.island, found, hive.position(source));
      team.once([&] {
        hive.fitness.set(hive.slot(source), found);
        spend(hive, source.island, 1);
      });
      hive.start_afresh(team, source, t);
    }
  };

  template <class Steps>
  SHOAL_HD void generation(Steps& steps, int t) const {
    steps.for_each(each_live(), SendEmployed{t});
    forage<false>(steps);

    steps.for_each(each_live(), Dance{});
    steps.scan(each_live(), weights, weights_up_to);
    steps.for_each(each_live(), SendOnlookers{t});
    forage<true>(steps);

    steps.for_each(each_live(), Tally{});
    steps.argmin(staleness);
    steps.evaluate(each_island(), Scout{{}, t});
    steps.close();
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
