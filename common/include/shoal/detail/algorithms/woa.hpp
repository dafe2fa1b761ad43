// The whale optimisation algorithm, and WOAmM, which puts a mutualism phase before each whale move.
#pragma once

#include <shoal/detail/algorithms/description.hpp>
#include <shoal/detail/algorithms/whale_rules.hpp>
#include <shoal/detail/kernel/claims.hpp>
#include <shoal/detail/kernel/evaluation.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

template <class Real, bool with_mutualism>
struct Whales : Swarm<Real> {
  static constexpr int candidates_per_whale = with_mutualism ? 2 : 1;
  static constexpr Description description{
      .name = with_mutualism ? "woamm" : "woa",
      .summary = with_mutualism ? "Whale optimisation with a mutualism phase" : "Whale optimisation algorithm",
      .default_population = 32,
      .min_population = 3,
      .centre_biased = true,
      .trials_per_member = with_mutualism ? 3 : 1,
      .batch_per_member = candidates_per_whale,
      .phases = with_mutualism ? 2 : 1,
      .has_schedule = true,
      .takes_other_generators = true};
  static constexpr Parameter parameters[] = {
      {"greedy", "keep a whale move only if it is better", Parameter::Kind::choice, 0, 0, 0, "off|on"}};

  // The first three have a block for each whale, the last two a word for each coordinate.
  enum Purpose : std::uint8_t { manoeuvre = 1, random_whale, partners, own_step, offered_step };

  bool greedy = false;
  // In each island: the whales, their own candidates, and their offers, `capacity` rows of each.
  Matrix<Real> points;
  Span<Fitness> own_fitness;
  Span<Fitness> offer_fitness;
  Claims offers;
  // Another generator's words, for table_iterations iterations in a ring, each holding every island's.
  Span<std::uint32_t> table;
  int table_iterations = 0;

  template <class Setup>
  void prepare(Setup& setup) {
    greedy = setup.is("greedy", "on");
    setup.state(points, "points", (1 + candidates_per_whale) * this->capacity);
    setup.scratch(own_fitness, "own_fitness", this->capacity);
    if (with_mutualism) {
      setup.scratch(offer_fitness, "offer_fitness", this->capacity);
      offers.prepare(setup, this->capacity, this->capacity);
    }
    table_iterations = setup.word_table(table, table_words());
  }

  SHOAL_INLINE std::int64_t whale_words() const { return std::int64_t{4} * this->capacity; }
  SHOAL_INLINE std::int64_t coordinate_words() const {
    return (std::int64_t{draw_width(this->dim)} * this->capacity + 3) & ~3;
  }
  // Iteration 0 takes the first positions from the table's beginning.
  SHOAL_INLINE std::int64_t table_words() const {
    return with_mutualism ? 3 * whale_words() + 2 * coordinate_words() : max(2 * whale_words(), coordinate_words());
  }

  SHOAL_INLINE Stream stream(int island, int t, std::uint32_t purpose) const {
    Stream result = Swarm<Real>::stream(island, t, purpose);
    if (table.empty()) return result;
    const bool per_whale = purpose >= manoeuvre && purpose <= partners;
    std::int64_t first = (std::int64_t{t % table_iterations} * this->island_count + island) * table_words();
    if (purpose != first_position_purpose) first += (min<std::uint32_t>(purpose, own_step) - 1) * whale_words();
    if (purpose == offered_step) first += coordinate_words();
    result.table = table.subspan(first, per_whale ? whale_words() : coordinate_words());
    return result;
  }

  SHOAL_INLINE int point_index(Member whale, int layer) const {
    return ((1 + candidates_per_whale) * whale.island + layer) * this->capacity + whale.index;
  }
  SHOAL_INLINE const Matrix<Real>& candidates() const { return points; }
  SHOAL_INLINE Row<Real> position(Member whale) const { return points[point_index(whale, 0)]; }
  SHOAL_INLINE Real elapsed(int t) const {
    return static_cast<Real>(this->schedule_step(t)) / static_cast<Real>(this->schedule_length);
  }

  SHOAL_INLINE int candidate_row(Member whale) const { return point_index(whale, 0); }

  template <class Team>
  SHOAL_INLINE void start_afresh(Team& /*team*/, Member /*whale*/, int /*t*/) const {}

  template <class Team>
  SHOAL_INLINE void become(Team& team, Member whale, int row, Fitness found) const {
    copy_row(team, points[row], position(whale));
    team.once([&] { this->fitness.set(this->slot(whale), found); });
  }

  // Trial i is whale i's own candidate, and trial N + i its offer.
  struct Mutualism : PlainTrials {
    int t;

    static SHOAL_INLINE bool is_offer(const Whales& pod, Trial trial) { return trial.index >= pod.live(trial.island); }
    static SHOAL_INLINE Member maker(const Whales& pod, Trial trial) {
      return {trial.island, is_offer(pod, trial) ? trial.index - pod.live(trial.island) : trial.index};
    }
    static SHOAL_INLINE Partners partners_of(const Whales& pod, Member whale, Words draws) {
      Partners drawn = draw_partners(draws, whale.index, pod.live(whale.island));
      return by_fitness(drawn, pod.fitness[pod.slot(whale.island, drawn.stronger)],
                        pod.fitness[pod.slot(whale.island, drawn.weaker)]);
    }

    template <class Team>
    SHOAL_INLINE int propose(const Whales& pod, Team& team, Trial trial) const {
      const bool offer = is_offer(pod, trial);
      Member whale = maker(pod, trial);
      Words draws = team.words(pod.stream(whale.island, t, partners), whale.index);
      Partners chosen = partners_of(pod, whale, draws);
      if (offer) team.once([&] { pod.offers.add(pod.slot(whale.island, chosen.weaker), pod.slot(whale)); });

      const int row = pod.point_index(whale, offer ? 2 : 1);
      const Real benefit = benefit_factor<Real>(draws, offer);
      Row<Real> y = pod.points[row];
      Row<Real> own = pod.position(whale);
      Row<Real> weaker = pod.position({whale.island, chosen.weaker});
      Row<Real> stronger = pod.position({whale.island, chosen.stronger});
      auto u = team.uniforms(pod.stream(whale.island, t, offer ? offered_step : own_step), whale.index);
      team.for_coordinates([&](int j) {
        const auto x_i = team.load(own, j);
        const auto x_r = team.load(weaker, j);
        const auto moved = mutualism(offer ? x_r : x_i, x_i, x_r, team.load(stronger, j), benefit, u(j));
        team.store(y, j, clamp(moved, team.load(pod.lower(), j), team.load(pod.upper(), j)));
      });
      return row;
    }

    template <class Team>
    SHOAL_INLINE void accept(const Whales& pod, Team& team, Trial trial, Fitness found) const {
      Span<Fitness> results = pod.own_fitness;
      if (is_offer(pod, trial)) results = pod.offer_fitness;
      team.once([&] { results.set(pod.slot(maker(pod, trial)), found); });
    }

    template <class Team>
    SHOAL_INLINE void skip(const Whales& pod, Team& team, Trial trial) const {
      accept(pod, team, trial, worst_fitness());
    }
  };

  // Ties go to the whale as it is, then to its own candidate, then to the lowest offering whale.
  struct TakeBestOffer {
    template <class Team>
    SHOAL_INLINE void operator()(const Whales& pod, Team& team, Member whale) const {
      const int at = pod.slot(whale);
      Fitness found = pod.own_fitness[at];
      int maker = -1;
      pod.offers.for_claimants(at, [&](int other) {
        if (!precedes(pod.offer_fitness[other], other, found, maker)) return;
        found = pod.offer_fitness[other];
        maker = other;
      });
      team.once([&] { pod.offers.clear(at); });
      if (!better(found, pod.fitness[at])) return;
      Member offering{whale.island, maker - pod.slot(whale.island, 0)};
      pod.become(team, whale, maker < 0 ? pod.point_index(whale, 1) : pod.point_index(offering, 2), found);
    }
  };

  struct Swim : PlainTrials {
    int t;
    Real elapsed;

    template <class Team>
    SHOAL_INLINE int propose(const Whales& pod, Team& team, Trial whale) const {
      const auto numbers = [&](auto draws) { return manoeuvre_numbers(draws, elapsed); };
      Manoeuvre<Real> move =
          manoeuvre_of(derive<Real>(team, pod.stream(whale.island, t, manoeuvre), whale.index, numbers));
      const std::uint32_t other = team.words(pod.stream(whale.island, t, random_whale), whale.index)[0];
      Row<Real> centre = move.around_best ? pod.best[whale.island]
                                          : pod.position({whale.island, below(other, pod.live(whale.island))});
      Row<Real> x = pod.position(whale);
      const int row = pod.point_index(whale, 1);
      Row<Real> y = pod.points[row];
      team.for_coordinates([&](int j) {
        const auto moved = move(team.load(x, j), team.load(centre, j));
        team.store(y, j, clamp(moved, team.load(pod.lower(), j), team.load(pod.upper(), j)));
      });
      return row;
    }

    template <class Team>
    SHOAL_INLINE void accept(const Whales& pod, Team& team, Trial whale, Fitness found) const {
      team.once([&] { pod.own_fitness.set(pod.slot(whale), found); });
    }
  };

  struct Arrive {
    template <class Team>
    SHOAL_INLINE void operator()(const Whales& pod, Team& team, Member whale) const {
      if (!pod.affords(whale.island, whale.index)) return;
      Fitness found = pod.own_fitness[pod.slot(whale)];
      if (pod.greedy && !better(found, pod.fitness[pod.slot(whale)])) return;
      pod.become(team, whale, pod.point_index(whale, 1), found);
    }
  };

  template <class Steps>
  SHOAL_HD void generation(Steps& steps, int t) const {
    if constexpr (with_mutualism) {
      steps.evaluate(each_live(2), Mutualism{{}, t});
      steps.for_rows(each_live(), TakeBestOffer{});
      steps.settle(each_live(2));
    }
    steps.evaluate(each_live(), Swim{{}, t, elapsed(t)});
    steps.for_rows(each_live(), Arrive{});
    steps.settle_and_close(each_live());
  }
};

template <class Real>
using Woa = Whales<Real, false>;
template <class Real>
using Woamm = Whales<Real, true>;

}  // namespace shoal::detail::inline SHOAL_TARGET
