// PSO on a CPU (tile_forms.hpp): with few dimensions, several particles share a vector.
#pragma once

#include <shoal/detail/algorithms/pso.hpp>

#include "tile.hpp"
#include "unbranched.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// A team that asks early for what follows in three rows, which no cache holds.
template <class Real>
struct StreamingTeam {
  using Value = Lanes<Real>;
  static constexpr int distance = 512 / sizeof(Real);

  TileTeam<Real>& team;
  const Real* rows[3];

  template <class Function>
  [[gnu::flatten]] SHOAL_INLINE void for_coordinates(Function function) const {
    team.for_coordinates([&](int j) {
      SHOAL_UNROLL
      for (const Real* row : rows) __builtin_prefetch(row + j + distance);
      function(j);
    });
  }
  SHOAL_INLINE Value load(const Row<Real>& row, int j) const { return team.load(row, j); }
  SHOAL_INLINE void store(const Row<Real>& row, int j, Value value) const { team.store(row, j, value); }
  SHOAL_INLINE auto uniforms(const Stream& stream, int i) const { return team.uniforms(stream, i); }
};

template <class Real>
struct TilePso : Pso<Real> {
  using V = Lanes<Real>;
  using Team = TileTeam<Real>;
  static constexpr int width = lane_count<V>;
  static constexpr std::size_t cached_bytes = std::size_t{4} << 20;  // of one matrix

  // Moves whole vectors' worth of the particles from `first` on, and returns how many that is. Each takes `cells`
  // lanes, as many as it has draws.
  template <int cells>
  SHOAL_INLINE int fly_packed(Team& team, Member first, int count, int t) const {
    constexpr int together = width / cells;
    count -= count % together;
    if (count == 0) return 0;
    const auto draws = [&](std::uint32_t purpose) {
      return typename Team::Uniforms{team.words_of(this->stream(first.island, t, purpose), first.index, count, cells)};
    };
    auto u_own = draws(this->own_pull);
    auto u_swarm = draws(this->swarm_pull);
    const auto repeated = [](Row<Real> row) { return load_pieces<Real, cells>([&](int) { return address_of(row); }); };
    const V g = repeated(this->best[first.island]);
    const V lower = repeated(this->lower());
    const V upper = repeated(this->upper());
    Flight<Real> rule = this->flight;
    for (std::ptrdiff_t k = 0; k < count; k += together) {
      // Such a row is padded to one vector.
      const auto rows_of = [&](const Matrix<Real>& matrix) {
        return [row = address_of(matrix[this->slot(first)]) + k * width](int piece) { return row + piece * width; };
      };
      const auto x = rows_of(this->positions);
      const auto v = rows_of(this->velocities);
      const auto j = static_cast<int>(k * cells);
      Motion<V> now{load_pieces<Real, cells>(x), load_pieces<Real, cells>(v)};
      const V velocity = rule.velocity(now, load_pieces<Real, cells>(rows_of(this->own_bests)), g,
                                       scaled(u_own, rule.own_pull, j), scaled(u_swarm, rule.swarm_pull, j));
      Motion<V> next = rule.advance(now.position, velocity, lower, upper);
      store_pieces<cells>(next.position, x);
      store_pieces<cells>(next.velocity, v);
    }
    return count;
  }

  struct Move : Pso<Real>::Move {
    SHOAL_INLINE void propose_all(const TilePso& pso, Team& team, Tile& tile) const {
      const Member first{tile.island, tile.indices[0]};
      const int count = tile.count;
      int moved = 0;
      if (draw_width(pso.dim) == 2) moved = pso.template fly_packed<2>(team, first, count, this->t);
      if constexpr (width > 4) {
        if (draw_width(pso.dim) == 4) moved = pso.template fly_packed<4>(team, first, count, this->t);
      }
      if (pso.dim * sizeof(Real) * pso.capacity > cached_bytes) {
        for (; moved < count; ++moved) {
          const int at = pso.slot(first) + moved;
          StreamingTeam<Real> streaming{
              team, {address_of(pso.positions[at]), address_of(pso.velocities[at]), address_of(pso.own_bests[at])}};
          pso.fly(streaming, {first.island, first.index + moved}, this->t);
        }
      }
      for (; moved < count; ++moved) pso.fly(team, {first.island, first.index + moved}, this->t);
      for (int done = 0; done < count; done += tile_items) {
        for (int k = done; k < done + tile_items; ++k) tile.rows[k] = pso.slot(first) + k;
      }
    }

    SHOAL_INLINE void accept_all(const TilePso& pso, Team& team, const Tile& tile) const {
      const int first = pso.slot(tile.trial(0));
      const Fitness* own_bests = &pso.fitness[first];
      std::uint64_t improved = 0;
      int k = tile.count;
      for (; k % 4 != 0; --k) improved = improved << 1 | betters(tile.outcomes[k - 1], own_bests[k - 1]);
      for (; k > 0; k -= 4) improved = improved << 4 | four_betters(tile.outcomes + k - 4, own_bests + k - 4);
      for (; improved != 0; improved &= improved - 1) {
        k = __builtin_ctzll(improved);
        pso.remember(team, first + k, tile.outcomes[k]);
      }
    }
  };

  template <class Steps>
  void generation(Steps& steps, int t) const {
    steps.evaluate(each_live(), Move{{{}, t}});
    steps.settle_and_close(each_live());
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
