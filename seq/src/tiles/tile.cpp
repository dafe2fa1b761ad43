#include "tile.hpp"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

// Whether the outcomes are their own fitness, as they nearly always are.
SHOAL_INLINE bool are_finite(const Tile& tile) {
  constexpr int width = lane_count<Lanes<double>>;
  const double* numbers = &tile.outcomes[0].violation;
  // x - x has no bit set unless x is infinite or NaN. A sum that overflows only sends the tile the slower way.
  BitsOf<Lanes<double>> unusual{};
  int k = 0;
  for (const int end = 2 * tile.count - 2 * width; k <= end; k += 2 * width) {
    const auto sum = load_lanes<Lanes<double>>(numbers + k) + load_lanes<Lanes<double>>(numbers + k + width);
    unusual |= bits_of(sum - sum);  // NOLINT(misc-redundant-expression)
  }
  bool finite = !any(unusual != 0);
  for (k /= 2; k < tile.count; ++k) {
    finite = finite && is_finite(tile.outcomes[k].violation) && is_finite(tile.outcomes[k].value);
  }
  return finite;
}

template <class Real>
SHOAL_INLINE void find_rows(const Matrix<Real>& candidates, const Tile& tile, const Real** points) {
#if SHOAL_VECTOR_BYTES
  const Integers row_bytes = Integers{} + candidates.row_step * static_cast<long long>(sizeof(Real));
  const auto first = static_cast<long long>(candidates.cells.address());
  for (int k = 0, count = tile.count; k < count; k += elements_of<Integers>) {
    const Integers addresses =
        first + low_product(load_widened(reinterpret_cast<const std::uint32_t*>(tile.rows + k)), row_bytes);
    __builtin_memcpy(static_cast<void*>(points + k), &addresses, sizeof addresses);
  }
#else
  for (int k = 0; k < tile.count; ++k) points[k] = address_of(candidates[tile.rows[k]]);
#endif
}

}  // namespace

template <class Real>
void find_outcomes(const Swarm<Real>& swarm, const Matrix<Real>& candidates, Subphase subphase,
                   const TileScratch& scratch, Tile& tile) {
  const int count = tile.count;
  const Real* points[Tile::room];
  Real noise[Tile::room];
  if (subphase == Subphase::accept) {
    PackedTeam<Real> team(scratch, swarm.dim);
    for (int k = 0; k < count; ++k) tile.outcomes[k] = collected(swarm, team, tile.trial(k));
    return;
  }
  if (swarm.rounded.cells.empty()) {
    find_rows(candidates, tile, points);
    if (subphase == Subphase::propose) {
      int* pending = swarm.pending.data() + swarm.batch_slot({tile.island, 0});
      for (int k = 0; k < count; ++k) pending[tile.indices[k]] = tile.rows[k] + 1;
    }
  } else {
    PackedTeam<Real> team(scratch, swarm.dim);
    for (int k = 0; k < count; ++k) {
      points[k] = address_of(presented(swarm, team, subphase, tile.trial(k), candidates, tile.rows[k]));
    }
  }
  if (swarm.catalogue.noisy) {
    for (int k = 0; k < count; ++k) noise[k] = noise_of(swarm, tile.trial(k));
  }
  for (int k = count; k % lane_count<Lanes<Real>> != 0; ++k) {
    points[k] = points[count - 1];
    noise[k] = 0;
  }
  Lanes<Real>* spare = scratch.columns<Lanes<Real>>();
  evaluate_rows(swarm.catalogue, swarm.dim, points, noise, count, spare, tile.outcomes);
  if (subphase != Subphase::whole || swarm.host.amend == nullptr) return;
  const Island& island = swarm.islands[tile.island];
  for (int k = 0; k < count; ++k) {
    swarm.host.amend(swarm.host.context, {tile.island, island.iterations + 1, island.evaluations + tile.orders[k]},
                     points[k], reinterpret_cast<double*>(spare), tile.outcomes[k]);
  }
}

template <class Real>
void record_outcomes(const Swarm<Real>& swarm, Subphase subphase, Tile& tile) {
  if (subphase == Subphase::propose) {
    for (int k = 0; k < tile.count; ++k) leave_for_host(swarm, tile.trial(k), tile.outcomes[k]);
    return;
  }
  if (swarm.sign != 1 || !are_finite(tile)) {
    for (int k = 0; k < tile.count; ++k) {
      if (!is_finite(tile.outcomes[k].value)) tally(swarm, tile.island, tile.outcomes[k].value);
      tile.outcomes[k] = fitness_in(swarm, tile.outcomes[k]);
    }
  }
  if (swarm.seen.empty()) return;
  for (int k = 0; k < tile.count; ++k) note_seen(swarm, tile.trial(k), tile.outcomes[k]);
}

template void find_outcomes(const Swarm<double>&, const Matrix<double>&, Subphase, const TileScratch&, Tile&);
template void find_outcomes(const Swarm<float>&, const Matrix<float>&, Subphase, const TileScratch&, Tile&);
template void record_outcomes(const Swarm<double>&, Subphase, Tile&);
template void record_outcomes(const Swarm<float>&, Subphase, Tile&);

}  // namespace shoal::detail::inline SHOAL_TARGET
