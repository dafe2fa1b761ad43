// ABC on a CPU (tile_forms.hpp). A trial changes one number, so all of its cost but the objective's is in bookkeeping.
#pragma once

#include <shoal/detail/algorithms/abc.hpp>

#include "tile.hpp"
#include "tile_revision.hpp"
#include "unbranched.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

template <class Real>
struct TileAbc : Abc<Real> {
  using Plain = Abc<Real>;
  using Team = TileTeam<Real>;

  struct Dance {
    SHOAL_INLINE void run(const TileAbc& hive, Team& team, int island, int from, int to) const {
      constexpr int width = lane_count<Doubles>;
      const double most = nectar(hive.fitness[hive.slot(island, hive.winners[island])]);
      for (; from + width <= to; from += width) {
        const Fitness* sources = &hive.fitness[hive.slot(island, from)];
        const auto a = load_lanes<Doubles>(&sources[0].violation);
        const auto b = load_lanes<Doubles>(&sources[width / 2].violation);
        const Doubles weight =
            onlooker_weight(nectar(shuffled<width, stepping<0, 2>>(a, b), shuffled<width, stepping<1, 2>>(a, b)), most);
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
      std::int32_t past_marks[count_overrun]{};
      std::int32_t sources[count_overrun];
      if (live <= most_counted) {
        for (int k = 0; k < live; ++k) short_sums[k] = static_cast<std::int32_t>(sums[k]);
      }
      for (; from < to; from += count_overrun) {
        const int count = min(count_overrun, to - from);
        const std::uint32_t* words = team.words_of(hive.stream(island, t, Plain::onlooker), from, count, 4);
        if (live <= most_counted) {
          for (int k = 0; k < count; ++k) {
            past_marks[k] = static_cast<std::int32_t>(onlooker_mark(words[4 * k + 3], sums[live - 1])) + 1;
          }
          count_smaller(short_sums, live, past_marks, count, sources);
        } else {
          for (int k = 0; k < count; ++k) sources[k] = hive.source_for(island, words[4 * k + 3]);
        }
        for (int k = 0; k < count; ++k) {
          hive.plan({island, from + k}, sources[k], words_at(words + 4 * k));
          hive.onlookers.links.set(hive.slot(island, from + k), sources[k]);
        }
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

    SHOAL_INLINE void propose_all(const TileAbc& hive, Team& /*team*/, Tile& tile) const {
      const int first = hive.slot(tile.island, 0);
      const int count = tile.count;
      if (hive.shape.folds > 0) {
        for (int k = 0; k < count; ++k) hive.refresh_memo(tile.trial(k));
      }
      auto* errands = hive.errands.data() + first;
      for (int k = 0; k < count; ++k) {
        tile.rows[k] = first + tile.indices[k];
        hive.run_errand(errands[tile.orders[k]], hive.sources[tile.rows[k]]);
      }
    }

    SHOAL_INLINE bool find_all(const TileAbc& hive, Tile& tile) const {
      if (hive.shape.folds > 0) revise_tile(hive, tile);
      return hive.shape.folds > 0;
    }

    SHOAL_INLINE void accept_all(const TileAbc& hive, Team& /*team*/, const Tile& tile) const {
      const auto* errands = hive.errands.data() + hive.slot(tile.island, 0);
      for (int k = 0, count = tile.count; k < count; ++k) {
        const std::ptrdiff_t at = tile.rows[k];
        const auto& errand = errands[tile.orders[k]];
        const int kept = betters(tile.outcomes[k], hive.fitness[at]);
        Real& coordinate = address_of(hive.sources[at])[errand.coordinate];
        coordinate = chosen(kept, coordinate, errand.before);
        hive.fitness.set(at, *chosen(kept, &tile.outcomes[k], &hive.fitness[at]));
        hive.failures.set(at, (hive.failures[at] + 1) & (kept - 1));
      }
    }
  };

  // In parts, the onlookers' lists may come from a saved state, and in any order.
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
    steps.for_each(each_live(), typename Plain::SendEmployed{t});
    forage<false>(steps);

    steps.for_each(each_live(), Dance{});
    steps.scan(each_live(), this->weights, this->weights_up_to);
    steps.for_each(each_live(), SendOnlookers{t});
    steps.for_each(each_island(), QueueOnlookers{});
    forage<true>(steps);

    this->send_scout(steps, t);
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
