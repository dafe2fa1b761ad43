// L-SHADE on a CPU (vectorised.hpp). One thread does an island's bookkeeping, which spares it scans, atomics and
// barriers.
#pragma once

#include <shoal/detail/algorithms/lshade.hpp>

#include "simd/unbranched.hpp"
#include "tile_parents.hpp"
#include "tiles/one_vector_team.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// A tile's Donors.
struct DrawnDonors {
  std::int32_t p[Tile::room];
  std::int32_t a[Tile::room];
  std::int32_t b[Tile::room];
  std::int32_t forced[Tile::room];

  SHOAL_INLINE void draw(const std::uint32_t* words, const Tile& tile, DonorCounts count, int dim) {
    for (std::ptrdiff_t k = 0; k < tile.count; k += elements_of<Wholes>) {
      Donors<Wholes> drawn =
          draw_donors(BlockLanes{load_four_words(words + 4 * k)}, load_lanes<Wholes>(tile.indices + k), count, dim);
      store_lanes(p + k, drawn.p);
      store_lanes(a + k, drawn.a);
      store_lanes(b + k, drawn.b);
      store_lanes(forced + k, drawn.forced);
    }
  }
};

// A team for a sum whose terms are zero but for the listed ones, which rise. Adding zero changes no bit.
struct SparseTeam {
  const int* listed;
  int listed_count;

  template <class Term>
  SHOAL_INLINE auto fold(int count, Add add, Term term) const {
    using Sum = decltype(term(0));
    if (count <= fold_width) return fold_in_line<Sum>(listed_count, add, [&](int k) { return term(listed[k]); });
    Sum partial[fold_width]{};
    for (int k = 0; k < listed_count; ++k) {
      Sum& own = partial[listed[k] & (fold_width - 1)];
      own = add(own, term(listed[k]));
    }
    return butterfly(+partial, add);
  }

  template <class Function>
  SHOAL_INLINE void once(Function function) const {
    function();
  }
};

template <class Real>
struct TileLshade : Lshade<Real> {
  using Plain = Lshade<Real>;
  using Team = TileTeam<Real>;

  // Select, CompactSurvivors and Shrink.
  struct Regroup {
    int t;

    SHOAL_INLINE void operator()(const TileLshade& de, Team& team, Member item) const {
      const int first = de.slot(item.island, 0);
      const int before = de.live(item.island);
      const int staying = de.population_at(item.island, t);
      typename Plain::Shrink{t}(de, team, item);
      const int* order = &de.order[first];
      for (int rank = 0, elite = de.counts(item.island).elite; rank < elite; ++rank) {
        de.elite_rows.set(first + rank, de.rows[first + order[rank]]);
      }
      std::int64_t* leaves = de.flags.data() + first;
      auto* parent = de.parents.data() + first;
      __builtin_memset(leaves, 0, before * sizeof(std::int64_t));
      for (int rank = staying; rank < before; ++rank) leaves[order[rank]] = 1;
      const Fitness* fitness = &de.fitness[first];
      const int* rows = &de.rows[first];
      for (std::ptrdiff_t index = 0; index < before; ++index) {
        if (leaves[index] == 0) *parent++ = {fitness[index], rows[index]};
      }
    }
  };

  struct Evolve : Plain::Evolve {
    using Control = typename Plain::Control;

    using V = Lanes<Real>;

    // In stages, each short enough for the processor to overlap its vectors.
    SHOAL_INLINE const Control* draw_controls(const TileLshade& de, Member first, int count,
                                              const std::uint32_t* words) const {
      std::int32_t recalled[Tile::room];
      std::uint32_t by_place[3][Tile::room];
      for (std::ptrdiff_t k = 0; k < count; k += elements_of<Wholes>) {
        FourDraws<Wholes> draws = load_four_words(words + 4 * k);
        store_lanes(recalled + k, below(draws.u[0], de.memory_size));
        SHOAL_UNROLL
        for (int word = 1; word < 4; ++word) store_lanes(by_place[word - 1] + k, draws.u[word]);
      }
      const Control* memory = &de.memory[first.island * de.memory_size];
      const auto centres = [&](std::ptrdiff_t k, Real Control::* field) SHOAL_INLINE_LAMBDA {
        return lanes_from<V>([&](int n) SHOAL_INLINE_LAMBDA { return memory[recalled[k + n]].*field; });
      };
      Real steps[Tile::room];
      Real rates[Tile::room];
      std::uint64_t usable = 0;
      for (std::ptrdiff_t k = 0; k < count; k += lane_count<V>) {
        const V step = step_around(centres(k, &Control::step), cauchy(load_uniforms<V>(by_place[2] + k)));
        store_lanes(steps + k, step);
        usable |= positive_lanes(step) << k;
      }
      for (std::ptrdiff_t k = 0; k < count; k += lane_count<V>) {
        store_lanes(rates + k, normal(load_uniforms<V>(by_place[0] + k), load_uniforms<V>(by_place[1] + k)));
      }

      // As positive_step() does.
      std::uint64_t unusable = ~usable & lowest_bits(count);
      for (std::uint32_t attempt = 0; unusable != 0; ++attempt) {
        std::uint32_t blocks[Tile::room]{};
        int waiting = 0;
        for_set_bits(unusable, [&](int k) SHOAL_INLINE_LAMBDA { blocks[waiting++] = first.index + k; });
        std::uint32_t again[4 * Tile::room];
        fill_listed_words(this->redraws(de, first.island, attempt), blocks, waiting, again);
        Real deviates[Tile::room];
        for (int n = 0; n < waiting; n += lane_count<V>)
          store_lanes(deviates + n, cauchy(load_four_draws<V>(again + 4 * n).u[0]));
        for (int n = 0; n < waiting; ++n) {
          const std::uint32_t k = blocks[n] - first.index;
          steps[k] = step_around(memory[recalled[k]].step, deviates[n]);
          unusable ^= std::uint64_t{steps[k] > 0} << k;
        }
      }

      for (std::ptrdiff_t k = 0; k < count; k += lane_count<V>) {
        store_lanes(rates + k, rate_around(centres(k, &Control::rate), load_lanes<V>(rates + k)));
      }
      Control* controls = de.controls.data() + de.slot(first);
      for (std::ptrdiff_t k = 0; k < count; ++k) controls[k] = {steps[k], rates[k]};
      return controls;
    }

    SHOAL_INLINE void propose_all(const TileLshade& de, Team& team, Tile& tile) const {
      const int island = tile.island;
      const int first = tile.indices[0];
      const int count = tile.count;
      std::uint32_t words[2][4 * Tile::room];
      fill_twin_words(de.stream(island, this->t, Plain::control), first, count, words);
      static_assert(Plain::donors == Plain::control + 1);
      const Control* controls = draw_controls(de, {island, first}, count, words[0]);
      DonorCounts counts = de.counts(island);
      DrawnDonors drawn;
      drawn.draw(words[1], tile, counts, de.dim);
      find_spare_rows(de, tile);

      const auto* parents = &de.parents[de.slot(island, 0)];
      const int* elite_rows = &de.elite_rows[de.slot(island, 0)];
      const std::ptrdiff_t step = de.points.row_step;
      Real* points = address_of(de.points[de.point_index(island, 0)]);
      Real* archive = address_of(de.archived(island, 0));
      const auto cross_all = [&](auto& walker) SHOAL_INLINE_LAMBDA {
        for (std::ptrdiff_t k = 0; k < count; ++k) {
          const int b = drawn.b[k];
          const int lives = b < counts.live ? 1 : 0;
          const auto row = [&](Real* rows, std::int64_t number) { return row_at(rows + number * step, de.dim); };
          this->cross(de, walker, {island, first + static_cast<int>(k)}, controls[k],
                      static_cast<Real>(drawn.forced[k]),
                      {de.points[tile.rows[k]], row(points, parents[first + k].row),
                       row(points, elite_rows[drawn.p[k]]), row(points, parents[drawn.a[k]].row),
                       row(chosen(lives, points, archive),
                           chosen<std::int64_t>(lives, parents[b & -lives].row, b - counts.live))});
        }
      };
      if (de.dim <= lane_count<V>) {
        const int width = draw_width(de.dim);
        OneVectorTeam<Real> walker{team.words_of(de.stream(island, this->t, Plain::crossover), first, count, width),
                                   first, width};
        cross_all(walker);
      } else {
        cross_all(team);
      }
    }

    // First every parent stays, and then the few trials that are no worse take over.
    SHOAL_INLINE void accept_all(const TileLshade& de, Team& team, const Tile& tile) const {
      const std::ptrdiff_t first = de.slot(tile.trial(0));
      const int count = tile.count;
      keep_parents(de, tile);
      __builtin_memset(de.flags.data() + first, 0, count * sizeof(std::int64_t));
      const std::uint64_t staying =
          against_parents(de, tile, [](auto trial, auto parent) SHOAL_INLINE_LAMBDA { return betters(parent, trial); });
      for_set_bits(~staying & lowest_bits(count),
                   [&](int k) SHOAL_INLINE_LAMBDA { this->accept(de, team, tile.trial(k), tile.outcomes[k]); });
    }
  };

  // ClaimArchive, DropClaims and Learn. Only a parent that wins its slot keeps a target. Short rows are archived at
  // once.
  struct Review {
    int t;

    SHOAL_INLINE void operator()(const TileLshade& de, Team& team, Member item) const {
      const int live = de.live(item.island);
      const int first = de.slot(item.island, 0);
      const std::int64_t* flags = &de.flags[first];
      int* beaten = de.order.data() + first;  // the ranking has served its turn
      std::int64_t count = 0;
      for (std::ptrdiff_t index = 0; index < live; ++index) {
        beaten[count] = static_cast<int>(index);
        count += flags[index];
      }
      de.flags_up_to.set(first + live - 1, count);
      if (!de.has_short_rows()) __builtin_memset(de.archive_targets.data() + first, -1, live * sizeof(int));
      assign_archive(de, team, item.island, beaten, static_cast<int>(count));
      SparseTeam successes{beaten, static_cast<int>(count)};
      typename Plain::Learn{}(de, successes, item);
    }

    SHOAL_INLINE void assign_archive(const TileLshade& de, Team& team, int island, const int* beaten, int count) const {
      const int live = de.live(island);
      const int room = de.archive_room(live);
      if (room == 0) return;
      const int first_target = island * de.archive_stride;
      const int archived = de.cursors[island].archived;
      const int in_order = min(count, room - archived);
      team.begin_run(live);
      int* targets = de.archive_targets.data() + de.slot(island, 0);
      for (int k = 0; k < in_order; ++k) targets[beaten[k]] = first_target + archived + k;
      for (int k = in_order; k < count; ++k) {
        targets[beaten[k]] = first_target + de.drawn_entry(team, {island, beaten[k]}, t, room);
      }
      // The parents that the archive takes in order give way to those that claim a slot, and these to earlier ones.
      const auto from_the_weakest_claim = [&](auto work) SHOAL_INLINE_LAMBDA {
        for (int k = 0; k < count; ++k) work(beaten[k < in_order ? k : count - 1 - (k - in_order)]);
      };
      if (de.has_short_rows()) {
        from_the_weakest_claim([&](int index) SHOAL_INLINE_LAMBDA {
          copy_row(team, de.parent_position(island, index), de.archive[targets[index]]);
        });
        return;
      }
      int* holders = de.overwrites.heads.data();
      from_the_weakest_claim([&](int index) SHOAL_INLINE_LAMBDA { holders[targets[index]] = index + 1; });
      from_the_weakest_claim([&](int index) SHOAL_INLINE_LAMBDA {
        int& holder = holders[targets[index]];
        const int wins = holder == index + 1 ? 1 : 0;
        holder &= wins - 1;
        targets[index] |= wins - 1;
      });
    }
  };

  SHOAL_INLINE bool has_short_rows() const { return this->dim * sizeof(Real) <= 256; }

  struct Archive {
    SHOAL_INLINE void run(const TileLshade& de, Team& team, int island, int from, int to) const {
      const int* targets = &de.archive_targets[de.slot(island, 0)];
      while (from < to) {
        int beaten[Tile::room];
        int count = 0;
        for (const int end = min(to, from + Tile::room); from < end; ++from) {
          beaten[count] = from;
          count += targets[from] >= 0 ? 1 : 0;
        }
        for (int k = 0; k < count; ++k) {
          copy_row(team, de.parent_position(island, beaten[k]), de.archive[targets[beaten[k]]]);
        }
      }
    }
  };

  template <class Steps>
  void generation(Steps& steps, int t) const {
    steps.rank(this->fitness);
    steps.for_each(each_island(), Regroup{t});
    steps.evaluate(each_live(), Evolve{{{}, t}});
    steps.for_each(each_island(), Review{t});
    if (!has_short_rows()) steps.for_rows(each_live(), Archive{});
    steps.settle_and_close(each_live());
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
