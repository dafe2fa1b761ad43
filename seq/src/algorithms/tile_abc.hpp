// ABC on a CPU (vectorised.hpp). A trial changes one number, so all of its cost but the objective's is in bookkeeping.
#pragma once

#include <shoal/detail/algorithms/abc.hpp>

#include "simd/unbranched.hpp"
#include "tile_revision.hpp"
#include "tiles/tile.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

template <class Real>
struct TileAbc : Abc<Real> {
  using Plain = Abc<Real>;
  using Team = TileTeam<Real>;

  static constexpr int bees_at_once = count_overrun;

  // Abc::plan for the bees from `first` on, which have these sources and a block of words each.
  SHOAL_INLINE void plan_all(Member first, int count, const std::int32_t* own, const std::uint32_t* words) const {
    std::int32_t coordinates[bees_at_once];
    std::int32_t partners[bees_at_once];
    std::uint32_t phi_words[bees_at_once];
    for (std::ptrdiff_t k = 0; k < count; k += elements_of<Wholes>) {
      BlockLanes draws{load_four_words(words + 4 * k)};
      Neighbour<Wholes> near = draw_neighbour(draws, load_lanes<Wholes>(own + k), this->live(first.island), this->dim);
      store_lanes(coordinates + k, near.coordinate);
      store_lanes(partners + k, near.partner);
      store_lanes(phi_words + k, draws.u[2]);
    }
    Real phis[bees_at_once];
    for (std::ptrdiff_t k = 0; k < count; k += lane_count<Lanes<Real>>) {
      store_lanes(phis + k, phi_from(load_uniforms<Lanes<Real>>(phi_words + k)));
    }
    const Real* rows = address_of(this->position({first.island, 0}));
    const std::ptrdiff_t step = this->sources.row_step;
    auto* plans = this->perturbations.data() + this->slot(first);
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      plans[k] = {rows[partners[k] * step + coordinates[k]], phis[k], 0, coordinates[k]};
    }
  }

  struct SendEmployed {
    int t;

    SHOAL_INLINE void run(const TileAbc& hive, Team& team, int island, int from, int to) const {
      for (; from < to; from += bees_at_once) {
        const int count = min(+bees_at_once, to - from);
        std::int32_t sources[bees_at_once];
        for (int k = 0; k < bees_at_once; ++k) sources[k] = from + k;
        hive.plan_all({island, from}, count, sources,
                      team.words_of(hive.stream(island, t, Plain::employed), from, count, 4));
      }
    }
  };

  struct Dance {
    SHOAL_INLINE void run(const TileAbc& hive, Team& team, int island, int from, int to) const {
      constexpr int width = lane_count<Doubles>;
      const double most = nectar(hive.fitness[hive.slot(island, hive.winners[island])]);
      for (; from + width <= to; from += width) {
        Outcome<Doubles> sources = load_keys(&hive.fitness[hive.slot(island, from)]);
        const Doubles weight = onlooker_weight(nectar(sources.violation, sources.value), most);
        store_lanes(hive.weights.data() + hive.slot(island, from),
                    Vector<std::int64_t>(bits_of(weight + 0x1p52) - bits_of(0x1p52)));
      }
      for (; from < to; ++from) typename Plain::Dance{}(hive, team, {island, from});
    }
  };

  // A bee leaves its source in its link.
  struct SendOnlookers {
    static constexpr int most_counted = 256;  // with more sources, a search is quicker than counting
    int t;

    SHOAL_INLINE void run(const TileAbc& hive, Team& team, int island, int from, int to) const {
      const int live = hive.live(island);
      const std::int64_t* sums = &hive.weights_up_to[hive.slot(island, 0)];
      std::int32_t short_sums[most_counted];
      std::int32_t past_marks[bees_at_once]{};
      std::int32_t sources[bees_at_once]{};
      if (live <= most_counted) {
        for (int k = 0; k < live; ++k) short_sums[k] = static_cast<std::int32_t>(sums[k]);
      }
      for (; from < to; from += bees_at_once) {
        const int count = min(+bees_at_once, to - from);
        const std::uint32_t* words = team.words_of(hive.stream(island, t, Plain::onlooker), from, count, 4);
        if (live <= most_counted) {
          for (int k = 0; k < count; ++k) {
            past_marks[k] = static_cast<std::int32_t>(onlooker_mark(words[4 * k + 3], sums[live - 1])) + 1;
          }
          count_smaller(short_sums, live, past_marks, count, sources);
        } else {
          for (int k = 0; k < count; ++k) sources[k] = hive.source_for(island, words[4 * k + 3]);
        }
        hive.plan_all({island, from}, count, sources, words);
        __builtin_memcpy(hive.onlookers.links.data() + hive.slot(island, from), sources, count * sizeof(int));
      }
    }
  };

  // One thread makes the lists, without atomics and in rising order.
  struct QueueOnlookers {
    SHOAL_INLINE void operator()(const TileAbc& hive, Team& /*team*/, Member item) const {
      const int first = hive.slot(item.island, 0);
      for (int bee = first + hive.live(item.island) - 1; bee >= first; --bee) {
        int& head = hive.onlookers.heads.update(first + hive.onlookers.links[bee]);
        hive.onlookers.links.set(bee, head);
        head = bee + 1;
      }
    }
  };

  // Dance, its scan, SendOnlookers and QueueOnlookers in one item, for a hive too small to gain from sharing them among
  // threads.
  struct RecruitOnlookers {
    static constexpr int most_sources = SendOnlookers::most_counted;
    int t;

    SHOAL_INLINE void operator()(const TileAbc& hive, Team& team, Member item) const {
      const int live = hive.live(item.island);
      const std::ptrdiff_t first = hive.slot(item.island, 0);
      Dance{}.run(hive, team, item.island, 0, live);
      std::int64_t sum = 0;
      for (std::ptrdiff_t k = first; k < first + live; ++k) hive.weights_up_to.set(k, sum += hive.weights[k]);
      team.begin_run(live);
      SendOnlookers{t}.run(hive, team, item.island, 0, live);
      QueueOnlookers{}(hive, team, item);
    }
  };

  struct Change {
    Real* cell;
    Real before;
  };

  static SHOAL_INLINE Change* changes_of(Team& team) {
    static_assert(sizeof(Change) * Tile::room <= TileScratch::fixed_bytes);
    return team.scratch().template derived<Change>();
  }

  template <bool by_onlookers>
  struct Forage : Plain::template Forage<by_onlookers> {
    static constexpr int room = Tile::room;
    static constexpr bool each_in_order = !by_onlookers;

    SHOAL_INLINE int next(const TileAbc& hive, Member source, int previous) const {
      const int first = hive.slot(source.island, 0);
      const int link =
          previous < 0 ? hive.onlookers.heads[first + source.index] : hive.onlookers.links[first + previous];
      return link - 1 - first;
    }

    SHOAL_INLINE void propose_all(const TileAbc& hive, Team& team, Tile& tile) const {
      const int first = hive.slot(tile.island, 0);
      const int count = tile.count;
      if (hive.shape.folds > 0) refresh_memos(hive, tile);
      const auto* perturbations = hive.perturbations.data() + first;
      Change* changes = changes_of(team);
      for (std::ptrdiff_t k = 0, source = tile.indices[0]; k < count; ++k, ++source) {
        if constexpr (by_onlookers) source = tile.indices[k];
        const auto& perturbation = perturbations[by_onlookers ? tile.orders[k] : source];
        tile.rows[k] = static_cast<int>(first + source);
        Real* cell = address_of(hive.sources[first + source]) + perturbation.coordinate;
        changes[k] = {cell, *cell};
        *cell = hive.moved(perturbation, *cell);
      }
      if constexpr (by_onlookers) {
        const int last = tile.rows[count - 1];
        for (int k = count; k < count + lane_count<Doubles>; ++k) tile.rows[k] = last;
      }
    }

    SHOAL_INLINE bool find_all(const TileAbc& hive, Tile& tile) const {
      if (hive.shape.folds > 0) revise_tile(hive, tile);
      return hive.shape.folds > 0;
    }

    // The few trials that succeed make their change the one to go back to.
    SHOAL_INLINE void accept_all(const TileAbc& hive, Team& team, const Tile& tile) const {
      Change* changes = changes_of(team);
      for_set_bits(successes(hive, tile), [&](int k) SHOAL_INLINE_LAMBDA {
        changes[k].before = *changes[k].cell;
        hive.fitness.set(tile.rows[k], tile.outcomes[k]);
        hive.failures.set(tile.rows[k], -1);
      });
      for (std::ptrdiff_t k = 0, count = tile.count; k < count; ++k) {
        *changes[k].cell = changes[k].before;
        ++hive.failures.update(tile.rows[k]);
      }
    }

    static SHOAL_INLINE std::uint64_t successes(const TileAbc& hive, const Tile& tile) {
      const int count = tile.count;
      if constexpr (!by_onlookers) return betters(tile.outcomes, &hive.fitness[tile.rows[0]], count);
      std::uint64_t bits = 0;
      for (int first = 0; first < count; first += lane_count<Doubles>) {
        const auto source = [&](int k) { return &hive.fitness[tile.rows[first + k]]; };
        bits |= betters(load_keys(tile.outcomes + first), gather_keys(source)) << first;
      }
      return bits & lowest_bits(count);
    }
  };

  // Tally, and the arg-min after it.
  struct FindStalest {
    SHOAL_INLINE void operator()(const TileAbc& hive, Team& /*team*/, Member item) const {
      const int first = hive.slot(item.island, 0);
      const int live = hive.live(item.island);
      __builtin_memset(hive.onlookers.heads.data() + first, 0, live * sizeof(int));
      const int* failures = &hive.failures[first];
      int stalest = 0;
      if (any_reaches(failures, live, hive.limit)) {
        for (int k = 1; k < live; ++k) stalest = failures[k] > failures[stalest] ? k : stalest;
      }
      hive.winners.set(item.island, stalest);
    }

    static SHOAL_INLINE bool any_reaches(const int* counts, int length, int limit) {
      constexpr int width = elements_of<Wholes>;
      if (length < width) return true;
      auto most = load_lanes<Wholes>(counts + length - width);
      for (int k = 0; k + width < length; k += width) most = max(most, load_lanes<Wholes>(counts + k));
      return any(most >= limit);
    }
  };

  // In a split iteration, the onlookers' lists may come from a saved state, and in any order.
  template <bool by_onlookers, class Steps>
  void forage(Steps& steps) const {
    if (steps.in_place()) {
      steps.evaluate(each_live(), Forage<by_onlookers>{});
    } else {
      steps.evaluate(each_live(), typename Plain::template Forage<by_onlookers>{});
    }
    steps.settle(each_live());
  }

  template <class Steps>
  void generation(Steps& steps, int t) const {
    steps.for_each(each_live(), SendEmployed{t});
    forage<false>(steps);

    if (this->capacity <= RecruitOnlookers::most_sources) {
      steps.for_each(each_island(), RecruitOnlookers{t});
    } else {
      steps.for_each(each_live(), Dance{});
      steps.scan(each_live(), this->weights, this->weights_up_to);
      steps.for_each(each_live(), SendOnlookers{t});
      steps.for_each(each_island(), QueueOnlookers{});
    }
    forage<true>(steps);

    steps.for_each(each_island(), FindStalest{});
    steps.evaluate(each_island(), typename Plain::Scout{{}, t});
    steps.close();
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
