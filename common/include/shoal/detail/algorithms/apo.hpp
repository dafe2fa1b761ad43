// The artificial protozoa optimiser (Wang, Snášel, Mirjalili, Pan, Kong and Shehadeh, 2024). An index here is a rank,
// best first. docs/algorithms.md says where we depart from the parallel paper.
#pragma once

#include <shoal/detail/algorithms/paired_rows.hpp>
#include <shoal/detail/kernel/maths.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// A pair's weight is exp(-|f_a / (f_b + eps)|), from the raw objective values. This is its exponent.
template <class V>
SHOAL_INLINE V pair_exponent(V value_a, V value_b) {
  const V ratio = abs(value_a / (value_b + 0x1p-52));
  return ratio >= 0 ? -min(ratio, splat<V>(1e4)) : splat<V>(-1);
}

template <class Index>
struct RankPair {
  Index a;
  Index b;
};

// The q-th pair of rank i: a drawn better and worse rank for an autotroph, and else its neighbours q + 1 away.
template <class Draws, class Index, class Flag>
SHOAL_INLINE RankPair<Index> draw_pair(const Draws& draws, Index i, Index last, int q, Flag autotroph) {
  return {autotroph ? below(draws[0], i) : max(Index{}, i - (q + 1)),
          min(last, i + 1 + (autotroph ? below(draws[1], last - i) : Index{} + q))};
}

// y = x + u c (e + the mean of the weighted pairs), given u c and their sum
template <class Real, class V>
SHOAL_INLINE V foraged(V x, Real step, V lure, Real share, V pair_sum) {
  return fma(step, fma(share, pair_sum, lure), x);
}

// Bad ranks restart more often than good ones.
template <class Real>
SHOAL_INLINE Real dormancy_chance(int rank, int count) {
  return (1 + cos_pi(1 - static_cast<Real>(rank + 1) / static_cast<Real>(count))) * Real(0.5);
}

// ceil(D (i + 1) / N): good ranks change few coordinates.
SHOAL_INLINE int foraging_mask_size(int rank, int count, int dim) {
  return static_cast<int>((std::int64_t{dim} * (rank + 1) + count - 1) / count);
}

template <class Real>
struct Apo : PairedRows<Real> {
  static constexpr Description description{.name = "apo",
                                           .summary = "Artificial protozoa optimiser",
                                           .default_population = 100,
                                           .min_population = 3,
                                           .centre_biased = true,
                                           .has_schedule = true};
  static constexpr Parameter parameters[] = {
      {"np", "neighbour pairs; at most (N - 1) / 2 in an island of N", Parameter::Kind::whole, 1, 1, 1000},
      {"pf_max", "the largest share of the population that rests", Parameter::Kind::real, 0.1, 0, 1},
      {"schedule", "whether steps shrink over the run", Parameter::Kind::choice, 0, 0, 0, "decay|frozen"}};

  enum Purpose : std::uint8_t { resting = 1, behaviour, mask_keys, neighbour_pair, coordinates };

  int pairs = 1;
  double resting_share = 0;
  bool frozen = false;

  template <class Setup>
  void prepare(Setup& setup) {
    pairs = setup.whole("np");
    setup.at_most("np", (setup.smallest_island() - 1) / 2, "(N - 1) / 2 for an island of N");
    resting_share = setup.number("pf_max");
    frozen = setup.is("schedule", "frozen");
    this->prepare_rows(setup);
  }

  struct OrderParents {
    template <class Team>
    SHOAL_INLINE void operator()(const Apo& apo, Team& /*team*/, Member rank) const {
      apo.parents.set(apo.slot(rank), apo.as_parent({rank.island, apo.order[apo.slot(rank)]}));
    }
  };

  // The difference of two ranks, weighted.
  struct Pair {
    Row<Real> a;
    Row<Real> b;
    Real weight;
  };

  struct Live : PlainTrials {
    int t;
    Real remaining;  // 1 - t / T
    Real vigour;     // c = 1 + cos(pi t / T)

    template <class Team>
    SHOAL_INLINE int propose(const Apo& apo, Team& team, Trial rank) const {
      const int row = apo.point_index(rank.island, apo.spare_row(rank));
      Words draws = team.words(apo.stream(rank.island, t, behaviour), rank.index);
      const bool at_rest = rests(apo, team, rank);
      if (at_rest && lies_dormant(apo, team, rank, draws, apo.points[row])) return row;
      Permutation mask(apo.dim, team.words(apo.stream(rank.island, t, mask_keys), rank.index),
                       pair_draws(apo, team, rank, 0)[2]);
      auto place = team.places(mask);
      if (at_rest) {
        reproduce(apo, team, rank, draws, place, apo.points[row]);
      } else {
        forage(apo, team, rank, draws, place, apo.points[row]);
      }
      return row;
    }

    template <class Team>
    SHOAL_INLINE void accept(const Apo& apo, Team& team, Trial rank, Fitness found) const {
      team.once([&] { apo.succeed(rank, better(found, apo.parents[apo.slot(rank)].fitness), found); });
    }

    template <class Team>
    SHOAL_INLINE void skip(const Apo& apo, Team& team, Trial rank) const {
      accept(apo, team, rank, worst_fitness());
    }

    // The ranks whose places in a drawn permutation are below a drawn limit rest.
    struct Resting {
      Permutation place_of;
      double limit;
    };

    static SHOAL_INLINE Resting draw_resting(const Apo& apo, int island, Words keys, Words draws) {
      const int count = apo.live(island);
      return {Permutation(count, keys, draws[0]), count * apo.resting_share * uniform<double>(draws[1])};
    }

    template <class Team>
    SHOAL_INLINE bool rests(const Apo& apo, Team& team, Member rank) const {
      Stream stream = apo.stream(rank.island, t, resting);
      Words keys = team.words(stream, 0);
      Resting drawn = draw_resting(apo, rank.island, keys, team.words(stream, 1));
      return drawn.place_of(rank.index) < drawn.limit;
    }

    // One that rests may start afresh at a uniform point. Returns whether it did.
    template <class Team>
    SHOAL_INLINE bool lies_dormant(const Apo& apo, Team& team, Member rank, Words draws, const Row<Real>& y) const {
      if (uniform<Real>(draws[0]) >= dormancy_chance<Real>(rank.index, apo.live(rank.island))) return false;
      scatter(apo, team, apo.stream(rank.island, t, coordinates), rank.index, y);
      return true;
    }

    SHOAL_INLINE Real autotroph_chance() const { return vigour * Real(0.5); }
    static SHOAL_INLINE int reproduction_mask_size(Words draws, int dim) { return 1 + below(draws[3], dim); }

    template <class Team>
    SHOAL_INLINE Words pair_draws(const Apo& apo, Team& team, Member rank, int q) const {
      return team.words(apo.stream(rank.island, t, neighbour_pair + q * purpose_count), rank.index);
    }

    template <class Team>
    SHOAL_INLINE Pair pair(const Apo& apo, Team& team, Member rank, int q, bool autotroph) const {
      const int island = rank.island;
      RankPair<int> ranks = draw_pair(pair_draws(apo, team, rank, q), rank.index, apo.live(island) - 1, q, autotroph);
      const double exponent = pair_exponent(apo.parents[apo.slot(island, ranks.a)].fitness.value,
                                            apo.parents[apo.slot(island, ranks.b)].fitness.value);
      return {apo.parent_position(island, ranks.a), apo.parent_position(island, ranks.b),
              exp(static_cast<Real>(exponent))};
    }

    static SHOAL_INLINE Real sign(std::uint32_t word) { return below(word, 2) == 0 ? Real(-1) : Real(1); }

    // Stores y = clamp(moved(j, x)) on the first `size` places of the mask, and x elsewhere.
    template <class Team, class Places, class Moved>
    static SHOAL_INLINE void on_mask(const Apo& apo, Team& team, Member rank, Places& place, int size,
                                     const Row<Real>& y, Moved moved) {
      Row<Real> x = apo.parent_position(rank.island, rank.index);
      Row<Real> lower = apo.lower();
      Row<Real> upper = apo.upper();
      team.for_coordinates([&](int j) {
        const auto own = team.load(x, j);
        const auto changed = clamp(moved(j, own), team.load(lower, j), team.load(upper, j));
        team.store(y, j, place(j) < static_cast<Real>(size) ? changed : own);
      });
    }

    // y = x + s u (a uniform point)
    template <class Team, class Places>
    SHOAL_INLINE void reproduce(const Apo& apo, Team& team, Member rank, Words draws, Places& place,
                                const Row<Real>& y) const {
      const Real step = sign(draws[2]) * uniform<Real>(draws[1]);
      auto u = team.uniforms(apo.stream(rank.island, t, coordinates), rank.index);
      on_mask(apo, team, rank, place, reproduction_mask_size(draws, apo.dim), y, [&](int j, auto x) {
        return fma(step, point_in(team.load(apo.lower(), j), team.load(apo.upper(), j), u(j)), x);
      });
    }

    // All pairs but the last are summed in y first.
    template <class Team, class Places>
    SHOAL_INLINE void forage(const Apo& apo, Team& team, Member rank, Words draws, Places& place,
                             const Row<Real>& y) const {
      using V = typename Team::Value;
      const int count = apo.live(rank.island);
      const bool autotroph = uniform<Real>(draws[0]) < autotroph_chance();
      const Real share = 1 / static_cast<Real>(apo.pairs);
      const Real step = uniform<Real>(draws[1]) * vigour;
      const int size = foraging_mask_size(rank.index, count, apo.dim);

      Pair last{};
      int q = 0;
      const auto with_pair = [&](int j) {
        return fma(last.weight, team.load(last.a, j) - team.load(last.b, j), q == 0 ? V{} : team.load(y, j));
      };
      for (;; ++q) {
        last = pair(apo, team, rank, q, autotroph);
        if (q == apo.pairs - 1) break;
        team.for_coordinates([&](int j) { team.store(y, j, with_pair(j)); });
      }

      if (autotroph) {
        Row<Real> other = apo.parent_position(rank.island, below(draws[3], count));
        on_mask(apo, team, rank, place, size, y,
                [&](int j, V x) { return foraged(x, step, team.load(other, j) - x, share, with_pair(j)); });
      } else {
        const Real reach = sign(draws[2]) * remaining;
        auto u = team.uniforms(apo.stream(rank.island, t, coordinates), rank.index);
        on_mask(apo, team, rank, place, size, y,
                [&](int j, V x) { return foraged(x, step, reach * u(j) * x, share, with_pair(j)); });
      }
    }
  };

  template <class Steps>
  SHOAL_HD void generation(Steps& steps, int t) const {
    const Real elapsed =
        frozen ? 0 : static_cast<Real>(this->schedule_step(t) + 1) / static_cast<Real>(this->schedule_length);
    steps.rank(this->fitness);
    steps.for_each(each_live(), OrderParents{});
    steps.evaluate(each_live(), Live{{}, t, 1 - elapsed, 1 + cos_pi(elapsed)});
    steps.settle_and_close(each_live());
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
