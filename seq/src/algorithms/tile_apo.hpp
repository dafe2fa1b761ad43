// APO on a CPU (vectorised.hpp). What a protozoan decides is worked out for a tile, with individuals in the lanes.
// Those that behave alike then move one after another, so no branch depends on a draw.
#pragma once

#include <shoal/detail/algorithms/apo.hpp>

#include "tile_parents.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// Where uniform<Real>(word) < chance: true is -1.
template <class Real>
SHOAL_INLINE Wholes draws_below(Wholes words, Real chance) {
  constexpr int spare_bits = sizeof(Real) == 8 ? 0 : 8;
  const double limit = -floor(clamp<double>(chance, 0, 1) * -(0x1p32 / (1 << spare_bits)));
  if (limit == 0) return Wholes{};
  return Vector<std::uint32_t>(words) >> spare_bits <= static_cast<std::uint32_t>(limit - 1);
}

// A mask of fill_masks as places: the first on the mask, and none elsewhere.
template <class V>
struct MaskPlaces {
  std::uint32_t bits;

  SHOAL_INLINE V operator()(int j) const {
    const auto own_bit = lanes_from<BitsOf<V>>([](int k) { return 1 << k; });
    return (own_bit & (bits >> j)) != 0 ? V{} : splat<V>(longest_mask);
  }
};

// A long row's places, made a stretch at a time as they are read, so that making them overlaps the wait for the rows.
template <class V>
struct StretchPlaces {
  static constexpr int stretch = 128;
  Permutation mask;
  std::uint32_t* places;

  SHOAL_INLINE V operator()(int j) const {
    const int within = j & (stretch - 1);
    if (within == 0) [[unlikely]] {
      fill_places(mask, j, min(+stretch, static_cast<int>(mask.size) - j), places);
    }
    return load_wholes<V>(places + within);
  }
};

template <class Real>
struct TileApo : Apo<Real> {
  using Plain = Apo<Real>;
  using Team = TileTeam<Real>;
  using V = Lanes<Real>;
  using HalfWholes = Vector<std::int32_t, SHOAL_VECTOR_BYTES / 2>;

  // What Live::forage works out, for each rank of a tile.
  struct Decisions {
    std::uint64_t foraging;
    std::uint64_t autotrophs;
    alignas(64) std::int32_t is_autotroph[Tile::room];
    std::int32_t others[Tile::room];
    std::int32_t sizes[Tile::room];
    std::uint32_t offset_words[Tile::room];
    std::uint32_t masks[Tile::room];
    Real steps[Tile::room];
    Real reaches[Tile::room];
    // Of one pair.
    std::int32_t a[Tile::room];
    std::int32_t b[Tile::room];
    Real weights[Tile::room];
  };

  // An island's rows by rank, as addresses: g++ 12 stalls on a Row that a lambda has captured.
  struct RankedRows {
    const typename Plain::Parent* parents;
    Real* points;
    std::ptrdiff_t step;

    SHOAL_INLINE Real* operator[](std::ptrdiff_t rank) const { return points + parents[rank].row * step; }
  };

  SHOAL_INLINE RankedRows ranked_rows(int island) const {
    return {&this->parents[this->slot(island, 0)], address_of(this->points[this->point_index(island, 0)]),
            this->points.row_step};
  }

  // Reads the sum of a forager's pairs up to the present one. That of any earlier ones is in the candidate's row.
  struct PairSum {
    Real weight;
    const Real* a;
    const Real* b;
    const Real* candidate;
    bool is_first;

    SHOAL_INLINE V operator()(int j) const {
      return fma(weight, load_lanes<V>(a + j) - load_lanes<V>(b + j), is_first ? V{} : load_lanes<V>(candidate + j));
    }
  };

  struct OrderParents {
    SHOAL_INLINE void run(const TileApo& apo, Team& /*team*/, int island, int from, int to) const {
      const std::ptrdiff_t first = apo.slot(island, 0);
      const int* order = &apo.order[first];
      auto* parents = apo.parents.data() + first;
      for (std::ptrdiff_t rank = from; rank < to; ++rank) parents[rank] = apo.as_parent({island, order[rank]});
    }
  };

  struct Live : Plain::Live {
    // Live::rests for each rank of the tile.
    SHOAL_INLINE std::uint64_t find_resting(const TileApo& apo, Member first, int count) const {
      Stream stream = apo.stream(first.island, this->t, Plain::resting);
      const auto drawn = this->draw_resting(apo, first.island, block_of(stream, 0), block_of(stream, 1));
      const auto resting = static_cast<int>(-floor(-drawn.limit));  // a whole number is below y if it is below ceil(y)
      std::uint32_t places[Tile::room + fill_overrun];
      fill_places(drawn.place_of, first.index, count, places);
      std::uint64_t bits = 0;
      for (int k = 0; k < count; k += elements_of<Wholes>)
        bits |= sign_bits(load_lanes<Wholes>(places + k) < resting) << k;
      return bits & lowest_bits(count);
    }

    SHOAL_INLINE void decide(const TileApo& apo, const Tile& tile, const std::uint32_t* words, Decisions& made) const {
      const int live = apo.live(tile.island);
      const int count = tile.count;
      std::uint32_t step_words[Tile::room];
      std::uint32_t sign_words[Tile::room];
      made.autotrophs = 0;
      for (std::ptrdiff_t k = 0; k < count; k += elements_of<Wholes>) {
        FourDraws<Wholes> draws = load_four_words(words + 4 * k);
        const Wholes autotroph = draws_below(draws.u[0], this->autotroph_chance());
        made.autotrophs |= sign_bits(autotroph) << k;
        store_lanes(made.is_autotroph + k, autotroph);
        store_lanes(step_words + k, draws.u[1]);
        store_lanes(sign_words + k, draws.u[2]);
        store_lanes(made.others + k, below(draws.u[3], live));
      }
      for (std::ptrdiff_t k = 0; k < count; k += lane_count<V>) {
        const V reach = splat<V>(this->remaining);
        store_lanes(made.steps + k, load_uniforms<V>(step_words + k) * this->vigour);
        store_lanes(made.reaches + k, load_uniforms<V>(sign_words + k) < Real(0.5) ? -reach : reach);
      }
      // foraging_mask_size. The quotient is too far from the next whole number for its rounding to matter.
      Doubles ranks = lane_numbers<Doubles>() + (tile.indices[0] + 1);
      for (std::ptrdiff_t k = 0; k < count; k += elements_of<Wholes>) {
        for (int half = 0; half < 2; ++half, ranks += lane_count<Doubles>) {
          store_lanes(made.sizes + k + half * lane_count<Doubles>,
                      __builtin_convertvector((ranks * apo.dim + (live - 1)) / live, HalfWholes));
        }
      }
    }

    // Live::pair for each rank of the tile.
    SHOAL_INLINE void find_pairs(const TileApo& apo, const Tile& tile, int q, const std::uint32_t* words,
                                 Decisions& made) const {
      const int count = tile.count;
      const Wholes last = Wholes{} + (apo.live(tile.island) - 1);
      for (std::ptrdiff_t k = 0; k < count; k += elements_of<Wholes>) {
        BlockLanes draws{load_four_words(words + 4 * k)};
        RankPair<Wholes> ranks = draw_pair(draws, min(load_lanes<Wholes>(tile.indices + k), last), last, q,
                                           load_lanes<Wholes>(made.is_autotroph + k) != 0);
        store_lanes(made.a + k, ranks.a);
        store_lanes(made.b + k, ranks.b);
        if (q == 0) store_lanes(made.offset_words + k, draws.u[2]);
      }

      // The weights, in two stages that are each short enough for the processor to overlap its vectors.
      const auto* parents = &apo.parents[apo.slot(tile.island, 0)];
      const auto values = [&](const std::int32_t* ranks) SHOAL_INLINE_LAMBDA {
        return lanes_from<Doubles>([&](int n) SHOAL_INLINE_LAMBDA { return parents[ranks[n]].fitness.value; });
      };
      for (std::ptrdiff_t k = 0; k < (count + lane_count<V> - 1) / lane_count<V> * lane_count<V>;
           k += lane_count<Doubles>) {
        const Doubles exponent = pair_exponent(values(made.a + k), values(made.b + k));
        store_lanes(made.weights + k,
                    __builtin_convertvector(exponent, Vector<Real, sizeof(Real) * lane_count<Doubles>>));
      }
      for (std::ptrdiff_t k = 0; k < count; k += lane_count<V>) {
        store_lanes(made.weights + k, exp(load_lanes<V>(made.weights + k)));
      }
    }

    static SHOAL_INLINE PairSum pair_sum(const TileApo& apo, const Tile& tile, RankedRows rows, const Decisions& made,
                                         int k, int q) {
      return {made.weights[k], rows[made.a[k]], rows[made.b[k]], address_of(apo.points[tile.rows[k]]), q == 0};
    }

    // Autotrophs first. Long rows lie anywhere in memory, so those of the next to move are fetched meanwhile.
    template <bool long_rows, class PlacesOf>
    SHOAL_INLINE void forage_all(const TileApo& apo, Team& team, const Tile& tile, const Decisions& made,
                                 PlacesOf places_of) const {
      constexpr std::int64_t cached_cells = (8 << 20) / sizeof(Real);
      const bool fetches = long_rows && apo.points.cells.size() > cached_cells;
      const int island = tile.island;
      const int first = tile.indices[0];
      const Real share = 1 / static_cast<Real>(apo.pairs);
      RankedRows rows = apo.ranked_rows(island);
      std::uint64_t waiting = made.foraging;
      const auto forage = [&](int k, auto lure) SHOAL_INLINE_LAMBDA {
        const Real* coming[5]{};
        if (fetches) {
          waiting ^= std::uint64_t{1} << k;
          const std::uint64_t soonest = (waiting & made.autotrophs) != 0 ? waiting & made.autotrophs : waiting;
          const int next = soonest != 0 ? __builtin_ctzll(soonest) : k;
          coming[0] = rows[first + next];
          coming[1] = rows[made.a[next]];
          coming[2] = rows[made.b[next]];
          coming[3] = made.is_autotroph[next] != 0 ? rows[made.others[next]] : coming[0];
          coming[4] = address_of(apo.points[tile.rows[next]]);
        }
        PairSum pairs = pair_sum(apo, tile, rows, made, k, apo.pairs - 1);
        const Real step = made.steps[k];
        auto place = places_of(k);
        this->on_mask(apo, team, {island, first + k}, place, long_rows ? made.sizes[k] : 1, apo.points[tile.rows[k]],
                      [&](int j, V x) SHOAL_INLINE_LAMBDA {
                        if (fetches && j * sizeof(Real) % 64 == 0) {
                          SHOAL_UNROLL
                          for (const Real* row : coming) __builtin_prefetch(row + j, 0, 2);
                        }
                        return foraged(x, step, lure(j, x), share, pairs(j));
                      });
      };
      for_set_bits(made.foraging & made.autotrophs, [&](int k) SHOAL_INLINE_LAMBDA {
        const Real* other = rows[made.others[k]];
        forage(k, [&](int j, V x) SHOAL_INLINE_LAMBDA { return load_lanes<V>(other + j) - x; });
      });
      Stream coordinates = apo.stream(island, this->t, Plain::coordinates);
      for_set_bits(made.foraging & ~made.autotrophs, [&](int k) SHOAL_INLINE_LAMBDA {
        auto u = team.uniforms(coordinates, first + k);
        const Real reach = made.reaches[k];
        forage(k, [&](int j, V x) SHOAL_INLINE_LAMBDA { return reach * u(j) * x; });
      });
    }

    template <class Places>
    SHOAL_INLINE void rest(const TileApo& apo, Team& team, Member rank, Words draws, Places place,
                           const Row<Real>& y) const {
      if (!this->lies_dormant(apo, team, rank, draws, y)) this->reproduce(apo, team, rank, draws, place, y);
    }

    SHOAL_INLINE void propose_all(const TileApo& apo, Team& team, Tile& tile) const {
      const int island = tile.island;
      const int first = tile.indices[0];
      const int count = tile.count;
      std::uint32_t blocks[3][4 * Tile::room];
      fill_twin_words(apo.stream(island, this->t, Plain::behaviour), first, count, blocks);
      static_assert(Plain::mask_keys == Plain::behaviour + 1 && Plain::neighbour_pair == Plain::behaviour + 2);
      const std::uint32_t* words = blocks[0];
      const std::uint32_t* keys = blocks[1];
      const std::uint64_t resting = find_resting(apo, {island, first}, count);
      Decisions made;
      made.foraging = lowest_bits(count) & ~resting;
      decide(apo, tile, words, made);
      find_spare_rows(apo, tile);

      const std::uint32_t* pair_words = blocks[2];
      for (int q = 0;; ++q) {
        find_pairs(apo, tile, q, pair_words, made);
        if (q == apo.pairs - 1) break;
        for_set_bits(made.foraging, [&](int k) SHOAL_INLINE_LAMBDA {
          PairSum pairs = pair_sum(apo, tile, apo.ranked_rows(island), made, k, q);
          team.for_coordinates([&](int j) { team.store(apo.points[tile.rows[k]], j, pairs(j)); });
        });
        std::uint32_t* window = team.scratch().window(Plain::neighbour_pair);
        fill_words(apo.stream(island, this->t, Plain::neighbour_pair + (q + 1) * purpose_count), first, count, window);
        pair_words = window;
      }

      const auto move_all = [&](auto long_rows, auto places_of) SHOAL_INLINE_LAMBDA {
        this->template forage_all<decltype(long_rows)::value>(apo, team, tile, made, places_of);
        for_set_bits(resting, [&](int k) SHOAL_INLINE_LAMBDA {
          this->rest(apo, team, {island, first + k}, words_at(words + 4 * k), places_of(k), apo.points[tile.rows[k]]);
        });
      };
      if (apo.dim <= longest_mask) {
        for_set_bits(resting, [&](int k) SHOAL_INLINE_LAMBDA {
          made.sizes[k] = this->reproduction_mask_size(words_at(words + 4 * k), apo.dim);
        });
        fill_masks(apo.dim, keys, made.offset_words, made.sizes, count, made.masks);
        move_all(std::false_type{}, [&](int k) SHOAL_INLINE_LAMBDA { return MaskPlaces<V>{made.masks[k]}; });
      } else {
        move_all(std::true_type{}, [&](int k) SHOAL_INLINE_LAMBDA {
          return StretchPlaces<V>{{apo.dim, words_at(keys + 4 * k), made.offset_words[k]}, team.scratch().places()};
        });
      }
    }

    SHOAL_INLINE void accept_all(const TileApo& apo, Team& /*team*/, const Tile& tile) const {
      keep_parents(apo, tile);
      const Member first = tile.trial(0);
      const auto wins = [](auto trial, auto parent) SHOAL_INLINE_LAMBDA { return betters(trial, parent); };
      for_set_bits(against_parents(apo, tile, wins), [&](int k) SHOAL_INLINE_LAMBDA {
        apo.succeed({first.island, first.index + k}, true, tile.outcomes[k]);
      });
    }
  };

  // The plain generation, with the vectorised rules in place of its own.
  template <class Steps>
  struct Substituting {
    Steps& steps;

    void rank(const Span<Fitness>& keys) { steps.rank(keys); }
    void for_each(Extent extent, typename Plain::OrderParents /*rule*/) { steps.for_each(extent, OrderParents{}); }
    void evaluate(Extent extent, const typename Plain::Live& phase) { steps.evaluate(extent, Live{phase}); }
    void settle_and_close(Extent spent) { steps.settle_and_close(spent); }
  };

  template <class Steps>
  void generation(Steps& steps, int t) const {
    Substituting<Steps> own{steps};
    Plain::generation(own, t);
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
