// PSO on a CPU (tile_forms.hpp): with few dimensions several particles share a vector, and a cube is held in registers.
#pragma once

#include <shoal/detail/algorithms/pso.hpp>

#include "tile.hpp"
#include "unbranched.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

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

  SHOAL_INLINE bool flies_freely_in_a_cube() const {
    const Real* lower = address_of(this->lower());
    const Real* upper = address_of(this->upper());
    const std::size_t bytes = (this->dim - 1) * sizeof(Real);
    return this->flight.speed_limit == 0 && __builtin_memcmp(lower, lower + 1, bytes) == 0 &&
           __builtin_memcmp(upper, upper + 1, bytes) == 0;
  }

  // Particles::fly for that case. A swarm that no cache holds also asks early for what follows in its rows.
  template <bool streams>
  SHOAL_INLINE void fly_in_cube(Team& team, Member particle, int t) const {
    constexpr int distance = 512 / sizeof(Real);
    const int at = this->slot(particle);
    Real* x = address_of(this->positions[at]);
    Real* v = address_of(this->velocities[at]);
    const Real* p = address_of(this->own_bests[at]);
    const Real* g = address_of(this->best[particle.island]);
    auto u_own = team.uniforms(this->stream(particle.island, t, this->own_pull), particle.index);
    auto u_swarm = team.uniforms(this->stream(particle.island, t, this->swarm_pull), particle.index);
    const V lower = splat<V>(this->lower().get(0));
    const V upper = splat<V>(this->upper().get(0));
    Flight<Real> rule{this->flight.inertia, this->flight.own_pull, this->flight.swarm_pull, 0};
    team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
      if constexpr (streams) {
        __builtin_prefetch(x + j + distance);
        __builtin_prefetch(v + j + distance);
        __builtin_prefetch(p + j + distance);
      }
      Motion<V> now{load_lanes<V>(x + j), load_lanes<V>(v + j)};
      const V velocity = rule.velocity(now, load_lanes<V>(p + j), load_lanes<V>(g + j), scaled(u_own, rule.own_pull, j),
                                       scaled(u_swarm, rule.swarm_pull, j));
      Motion<V> next = rule.advance(now.position, velocity, lower, upper);
      store_lanes(x + j, next.position);
      store_lanes(v + j, next.velocity);
    });
  }

  struct Move : Pso<Real>::Move {
    bool in_cube;

    SHOAL_INLINE void propose_all(const TilePso& pso, Team& team, Tile& tile) const {
      const Member first{tile.island, tile.indices[0]};
      const int count = tile.count;
      int moved = 0;
      if (draw_width(pso.dim) == 2) moved = pso.template fly_packed<2>(team, first, count, this->t);
      if constexpr (width > 4) {
        if (draw_width(pso.dim) == 4) moved = pso.template fly_packed<4>(team, first, count, this->t);
      }
      if (in_cube && pso.dim * sizeof(Real) * pso.capacity > cached_bytes) {
        for (; moved < count; ++moved)
          pso.template fly_in_cube<true>(team, {first.island, first.index + moved}, this->t);
      } else if (in_cube) {
        for (; moved < count; ++moved)
          pso.template fly_in_cube<false>(team, {first.island, first.index + moved}, this->t);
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
    steps.evaluate(each_live(), Move{{{}, t}, flies_freely_in_a_cube()});
    steps.settle_and_close(each_live());
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
