// protoPSO on a CPU (vectorised.hpp). One thread decides who conjugates and who dies before any row changes, so that
// only the children that will find a slot are made. In a full island those are few.
#pragma once

#include <shoal/detail/algorithms/protopso.hpp>

#include "simd/unbranched.hpp"
#include "tile_flight.hpp"
#include "tiles/tile.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// A team for one of a few scattered individuals, whose draws lie in the scratch's windows from `first_word` on.
template <class Real>
struct ListedTeam : TileTeam<Real> {
  std::ptrdiff_t first_word = 0;

  SHOAL_INLINE typename TileTeam<Real>::Uniforms uniforms(const Stream& stream, int /*i*/) const {
    return {this->scratch().window(stream.purpose) + first_word};
  }
};

template <class Real>
struct TileProtoPso : ProtoPso<Real> {
  using Plain = ProtoPso<Real>;
  using Team = TileTeam<Real>;

  // A member's fitness is its life's own best. Its flag says only that it has moved: few are asked whether they divide.
  struct Move : Plain::Move {
    FlightPlan plan;

    SHOAL_INLINE void propose_all(const TileProtoPso& pso, Team& team, Tile& tile) const {
      const int island = tile.island;
      const int count = tile.count;
      const int* roll = &pso.roll[pso.slot(tile.trial(0))];
      if (roll[count - 1] - roll[0] == count - 1) {
        fly_together<Real>(pso, {island, roll[0]}, count, this->t, plan, team.scratch());
        tile.set_rows_from(pso.slot(island, roll[0]));
        return;
      }
      team.begin_run(roll[count - 1] + 1);
      for (int k = 0; k < count; ++k) tile.rows[k] = this->propose(pso, team, tile.trial(k));
    }

    SHOAL_INLINE void accept_all(const TileProtoPso& pso, Team& team, const Tile& tile) const {
      const std::ptrdiff_t first = pso.slot(tile.trial(0));
      const std::ptrdiff_t first_slot = pso.slot(tile.island, 0);
      const int* roll = &pso.roll[first];
      Life* lives = pso.lives.data() + first_slot;
      Fitness* fitness = pso.fitness.data() + first;
      std::int64_t* flags = pso.flags.data() + first;
      const std::uint64_t improved = betters(tile.outcomes, fitness, tile.count);
      for (std::ptrdiff_t k = 0, count = tile.count; k < count; ++k) {
        Life& life = lives[roll[k]];
        Life older = aged(life, tile.outcomes[k].value, this->t);
        life.last_value = older.last_value;
        life.vitality = older.vitality;
        life.age = older.age;
        flags[k] = 1;
      }
      for_set_bits(improved, [&](std::ptrdiff_t k) SHOAL_INLINE_LAMBDA {
        const std::ptrdiff_t particle = roll[k];
        lives[particle].own_best = fitness[k] = tile.outcomes[k];
        copy_row(team, pso.positions[first_slot + particle], pso.own_bests[first_slot + particle]);
      });
    }
  };

  // Conjugate's choices, Die, and both scans as far as the later rules read them. It leaves each pair's particles in
  // `order`, the weak one first or else -1, and each child's parent in the place of the child's value.
  struct Decide {
    int t;

    SHOAL_INLINE void operator()(const TileProtoPso& pso, Team& /*team*/, Member item) const {
      const std::ptrdiff_t first = pso.slot(item.island, 0);
      const int live = pso.live(item.island);
      const int* roll = &pso.roll[first];
      Life* lives = pso.lives.data() + first;
      pair_off(pso, item.island, roll, lives);

      std::int64_t* free_up_to = pso.free_up_to.data() + first;
      std::int64_t free = 0;
      for (std::ptrdiff_t k = 0, slots = pso.slots_of(item.island); k < slots; ++k) {
        free_up_to[k] = free += lives[k].alive == 0 ? 1 : 0;
      }
      free_up_to[pso.capacity - 1] = free;

      std::int64_t children = 0;
      for (std::ptrdiff_t k = 0; k < live && children < free; ++k) {
        const Life& life = lives[roll[k]];
        pso.child_values.set(first + children, static_cast<double>(k));
        pso.parents_up_to.set(first + k, children += pso.flags[first + k] != 0 && divides(life, t) ? 1 : 0);
      }
      pso.parents_up_to.set(first + live - 1, children);
    }

    SHOAL_INLINE void pair_off(const TileProtoPso& pso, int island, const int* roll, Life* lives) const {
      const int live = pso.live(island);
      const int max_age = pso.max_age;
      int* pairs = pso.order.data() + pso.slot(island, 0);
      Stream stream = pso.stream(island, t, Plain::pairing);
      const Permutation shuffle(live, block_of(stream, 0), block_of(stream, 1)[0]);
      constexpr int at_once = 256;
      for (int from = 0; from < live; from += at_once) {
        const int count = min(at_once, live - from);
        std::uint32_t places[at_once + fill_overrun];
        fill_places(shuffle, from, count, places);
        for (std::ptrdiff_t k = 0; k + 1 < count; k += 2) {
          const int one = roll[places[k]];
          const int other = roll[places[k + 1]];
          const int one_is_weak = is_weak(lives[one]) ? 1 : 0;
          const int conjugates = one_is_weak | (is_weak(lives[other]) ? 1 : 0);
          lives[one].alive = conjugates | (dies(lives[one], max_age) ? 0 : 1);
          lives[other].alive = conjugates | (dies(lives[other], max_age) ? 0 : 1);
          const int weak = chosen(one_is_weak, one, other);
          pairs[from + k] = weak | (conjugates - 1);
          pairs[from + k + 1] = weak ^ one ^ other;
        }
        if (count % 2 != 0) {
          Life& single = lives[roll[places[count - 1]]];
          single.alive = dies(single, max_age) ? 0 : 1;
        }
      }
    }
  };

  // The items share the children evenly.
  struct Reproduce {
    int t;

    SHOAL_INLINE void run(const TileProtoPso& pso, Team& team, int island, int from, int to) const {
      constexpr int most_blocks = TileScratch::window_blocks;
      const std::int64_t children = pso.counts(island).children;
      const int width = draw_width(pso.dim);
      const int row_blocks = (width + 3) / 4;
      const auto end = static_cast<int>(children * to / pso.live(island));
      ListedTeam<Real> listed{team};
      for (auto child = static_cast<int>(children * from / pso.live(island)); child < end;) {
        const int count = min(end - child, clamp(most_blocks / row_blocks, 1, +Tile::room));
        Member parents[Tile::room];
        std::int64_t first_words[Tile::room];
        for (int k = 0; k < count; ++k, ++child) {
          parents[k] = {island, static_cast<int>(pso.child_values[pso.slot(island, child)])};
          first_words[k] = std::int64_t{pso.particle(parents[k]).index} * width;
        }
        std::uint32_t blocks[most_blocks + listed_overrun];
        if (count > 1) {
          for (int k = 0; k < count; ++k) {
            for (int b = 0; b < row_blocks; ++b)
              blocks[k * row_blocks + b] = static_cast<std::uint32_t>(first_words[k] / 4 + b);
          }
          for (int b = 0; b < listed_overrun; ++b) blocks[count * row_blocks + b] = 0;
        }
        for (std::uint32_t purpose = Plain::position_changes; purpose <= Plain::velocity_factor; ++purpose) {
          Stream stream = pso.stream(island, t, purpose);
          std::uint32_t* words = team.scratch().window(purpose);
          if (count > 1) {
            fill_listed_words(stream, blocks, count * row_blocks, words);
          } else {
            fill_words(stream, static_cast<std::uint32_t>(first_words[0] / 4), row_blocks, words);
          }
        }
        for (int k = 0; k < count; ++k) {
          listed.first_word = std::int64_t{4} * k * row_blocks + first_words[k] % 4;
          typename Plain::Reproduce{t}(pso, listed, parents[k]);
        }
      }
    }
  };

  // Whether every slot is taken before and after this iteration. The roll then stays, with each member in its own slot.
  SHOAL_INLINE bool stays_full(int island) const {
    return this->live(island) == this->slots_of(island) && this->counts(island).live == this->slots_of(island);
  }

  struct Conjugate {
    int t;

    SHOAL_INLINE void run(const TileProtoPso& pso, Team& team, int island, int from, int to) const {
      const int first = pso.slot(island, 0);
      const bool stays_full = pso.stays_full(island);
      for (to = min(to, pso.live(island) / 2); from < to; from += Tile::room) {
        const int count = min(+Tile::room, to - from);
        const int* pairs = &pso.order[first + 2 * from];
        const std::uint32_t* words = team.words_of(pso.stream(island, t, Plain::conjugation), from, count, 4);
        for_set_bits(bits_where(count, [&](auto k) { return pairs[2 * k] >= 0; }),
                     [&](std::ptrdiff_t k) SHOAL_INLINE_LAMBDA {
                       const int a = first + pairs[2 * k];
                       const int b = first + pairs[2 * k + 1];
                       pso.conjugate(team, a, b, words_at(words + 4 * k));
                       if (!stays_full) return;
                       pso.fitness.set(a, pso.lives[a].own_best);
                       pso.fitness.set(b, pso.lives[b].own_best);
                     });
      }
    }
  };

  // The plain rule for the free slots. The survivors need only their place in the roll.
  struct Repopulate {
    int t;

    SHOAL_INLINE void run(const TileProtoPso& pso, Team& team, int island, int from, int to) const {
      const std::ptrdiff_t first = pso.slot(island, 0);
      const Life* lives = &pso.lives[first];
      const std::int64_t* free_up_to = &pso.free_up_to[first];
      const std::int64_t filled = pso.counts(island).filled;
      int* roll = pso.roll.data() + first;
      Fitness* fitness = pso.fitness.data() + first;
      for (to = min(to, pso.slots_of(island)); from < to; from += Tile::room) {
        const int count = min(+Tile::room, to - from);
        for_set_bits(bits_where(count, [&](auto k) { return lives[from + k].alive == 0; }),
                     [&](int k) SHOAL_INLINE_LAMBDA { typename Plain::Repopulate{t}(pso, team, {island, from + k}); });
        if (pso.stays_full(island)) continue;
        for (std::ptrdiff_t particle = from; particle < from + count; ++particle) {
          if (lives[particle].alive == 0) continue;
          const std::ptrdiff_t listed = particle - max<std::int64_t>(0, free_up_to[particle] - filled);
          roll[listed] = static_cast<int>(particle);
          fitness[listed] = lives[particle].own_best;
        }
      }
    }
  };

  template <class Steps>
  void generation(Steps& steps, int t) const {
    steps.evaluate(each_live(), Move{{{}, t}, plan_flight<Real>(*this, steps.in_place())});
    steps.settle(each_live());
    steps.for_each(each_island(), Decide{t});
    steps.for_rows(each_live(), Reproduce{t});
    steps.for_rows(each_of(this->capacity / 2), Conjugate{t});
    steps.for_rows(each_of(this->capacity), Repopulate{t});
    steps.for_each(each_island(), typename Plain::Recount{});
    steps.close();
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
