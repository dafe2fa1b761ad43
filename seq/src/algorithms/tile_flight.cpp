// Making the draws needs only arithmetic, and moving mostly waits for memory. So each round of Philox goes with the
// move of one vector, whose draws were made a little earlier.
#include "tile_flight.hpp"

#include "simd/philox_lanes.hpp"
#include "tiles/tile_team.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

// What the last bit that a draw takes of its word is worth.
template <class Real>
constexpr Real word_unit = sizeof(Real) == 8 ? 0x1p-32 : 0x1p-24;

// Rows that lie end to end, each of whole vectors.
template <class Real>
struct ParticleRows {
  Real* positions;
  Real* velocities;
  const Real* own_bests;
  const Real* best;
  const Real* lower;
  const Real* upper;
  std::ptrdiff_t row_cells;
  std::ptrdiff_t row_words;
  Flight<Real> rule;
};

// The draws for the pull to a particle's own best, and for that to the island's.
struct Pulls {
  PhiloxLanes own;
  PhiloxLanes::Twin swarm;
  std::uint32_t* words[2];
};

// Goes through such rows. It moves the k-th vector from where it stands, and steps on only once a refill.
template <class Real, bool plainly, bool fetches>
class Mover {
 public:
  using V = Lanes<Real>;

  SHOAL_INLINE Mover(const ParticleRows<Real>& particles, const std::uint32_t* own_words,
                     const std::uint32_t* swarm_words)
      : particles_(particles),
        own_words_(own_words),
        swarm_words_(swarm_words),
        lower_(splat<V>(*particles.lower)),
        upper_(splat<V>(*particles.upper)),
        row_end_(particles.row_cells) {
    if constexpr (plainly) particles_.rule.speed_limit = 0;
  }

  // A move is in two steps, since its whole chain is longer than a processor looks ahead.
  SHOAL_INLINE void steer(std::ptrdiff_t k) {
    const std::ptrdiff_t j = k * width;
    if (row_end_ == j) [[unlikely]] {
      begin_row();
    }
    if (fetches && j * sizeof(Real) % 64 == 0) {
      constexpr int distance = 4096 / sizeof(Real);
      __builtin_prefetch(particles_.positions + j + distance);
      __builtin_prefetch(particles_.velocities + j + distance);
      __builtin_prefetch(particles_.own_bests + j + distance);
    }
    const Flight<Real>& rule = particles_.rule;
    now_ = {in_turn(load_lanes<V>(particles_.positions + j)), load_lanes<V>(particles_.velocities + j)};
    now_.velocity =
        in_turn(rule.velocity(now_, load_lanes<V>(particles_.own_bests + j), load_lanes<V>(particles_.best + j),
                              pull({own_words_ + j}, rule.own_pull), pull({swarm_words_ + j}, rule.swarm_pull)));
  }

  SHOAL_INLINE void advance(std::ptrdiff_t k) {
    const std::ptrdiff_t j = k * width;
    Motion<V> next =
        particles_.rule.advance(now_.position, now_.velocity, plainly ? lower_ : load_lanes<V>(particles_.lower + j),
                                plainly ? upper_ : load_lanes<V>(particles_.upper + j));
    store_lanes(particles_.positions + j, next.position);
    store_lanes(particles_.velocities + j, next.velocity);
  }

  SHOAL_INLINE void step_on(std::ptrdiff_t vectors) {
    const std::ptrdiff_t cells = vectors * width;
    particles_.positions += cells;
    particles_.velocities += cells;
    particles_.own_bests += cells;
    move_readers(cells, cells);
  }

 private:
  static constexpr int width = lane_count<V>;

  SHOAL_INLINE void begin_row() { move_readers(-particles_.row_cells, particles_.row_words - particles_.row_cells); }

  SHOAL_INLINE void move_readers(std::ptrdiff_t cells, std::ptrdiff_t words) {
    row_end_ -= cells;
    particles_.best += cells;
    particles_.lower += cells;
    particles_.upper += cells;
    own_words_ += words;
    swarm_words_ += words;
    // Otherwise g++ works out every address beside the branch that may change it.
    asm volatile("" : "+r"(row_end_), "+r"(particles_.best), "+r"(own_words_), "+r"(swarm_words_));
  }

  static SHOAL_INLINE V pull(typename TileTeam<Real>::Uniforms draws, Real factor) {
    if constexpr (plainly && sizeof(Real) == 4) {
      return __builtin_convertvector(Wholes(load_lanes<Vector<std::uint32_t>>(draws.words) >> 8), V) *
             (factor * word_unit<Real>);
    } else if constexpr (plainly && SHOAL_VECTOR_BYTES == 64) {
      return load_wholes<V>(draws.words) * (factor * word_unit<Real>);
    } else {
      return scaled(draws, factor, 0);
    }
  }

  ParticleRows<Real> particles_;
  const std::uint32_t* own_words_;
  const std::uint32_t* swarm_words_;
  Motion<V> now_{};
  V lower_;
  V upper_;
  std::ptrdiff_t row_end_;
};

constexpr int states_a_pull = SHOAL_VECTOR_BYTES == 64 ? 2 : 1;
constexpr int refill_words = states_a_pull * PhiloxLanes::words;
constexpr int refill_rounds = philox_rounds - PhiloxLanes::rounds_at_start;

// Makes the next refill of both pulls' words, and calls between(k) after the k-th of its rounds and once more at the
// end.
template <class Between>
SHOAL_INLINE void make_refill(const Pulls* pulls, PhiloxLanes::Narrow& numbers, std::ptrdiff_t first_word,
                              Between between) {
  PhiloxLanes::State states[2][states_a_pull];
  const auto for_states = [&](auto work) SHOAL_INLINE_LAMBDA {
    SHOAL_UNROLL
    for (int pull = 0; pull < 2; ++pull) {
      SHOAL_UNROLL
      for (int k = 0; k < states_a_pull; ++k) work(pull, k, states[pull][k]);
    }
  };
  PhiloxLanes::Factors factors = PhiloxLanes::factors();
  forget_contents(pulls);
  for_states([&](int pull, int k, auto& state) SHOAL_INLINE_LAMBDA {
    const auto first = static_cast<std::uint32_t>(k * PhiloxLanes::blocks);
    state = pull == 0 ? pulls->own.start(factors, numbers + first) : PhiloxLanes::start(pulls->swarm, states[0][k]);
  });
  numbers += refill_words / 4;
  SHOAL_UNROLL
  for (int round = 0; round < refill_rounds; ++round) {
    forget_contents(pulls);
    PhiloxLanes::Round constants = pulls->own.round(PhiloxLanes::rounds_at_start + round, factors);
    for_states([&](int, int, auto& state) SHOAL_INLINE_LAMBDA { PhiloxLanes::apply(constants, state); });
    between(round);
  }
  for_states([&](int pull, int k, auto& state) SHOAL_INLINE_LAMBDA {
    PhiloxLanes::store(state, pulls->words[pull] + first_word + k * PhiloxLanes::words);
  });
  between(refill_rounds);
}

// The rows' words must fit a window.
template <class Real, bool plainly, bool fetches>
[[gnu::flatten, gnu::noinline]] void fly(const ParticleRows<Real>& particles, std::ptrdiff_t rows, const Pulls& pulls,
                                         std::int64_t first_word) {
  constexpr int refill_vectors = refill_words / lane_count<Lanes<Real>>;
  const std::ptrdiff_t skipped = first_word % 4;
  Mover<Real, plainly, fetches> mover(particles, pulls.words[0] + skipped, pulls.words[1] + skipped);
  PhiloxLanes::Narrow numbers = PhiloxLanes::numbers_from(static_cast<std::uint32_t>(first_word / 4));
  const std::ptrdiff_t words = skipped + rows * particles.row_words;
  std::ptrdiff_t vectors = rows * particles.row_cells / lane_count<Lanes<Real>>;

  std::ptrdiff_t made = 0;
  for (; made < min(words, skipped + refill_words); made += refill_words)
    make_refill(&pulls, numbers, made, [](int) {});
  for (; made < words; made += refill_words, vectors -= refill_vectors) {
    make_refill(&pulls, numbers, made, [&](int round) SHOAL_INLINE_LAMBDA {
      constexpr int rounds_a_vector = refill_rounds / refill_vectors;
      if (round > 0 && (round - 1) % rounds_a_vector == 0) mover.advance((round - 1) / rounds_a_vector);
      if (round < refill_rounds && round % rounds_a_vector == 0) mover.steer(round / rounds_a_vector);
    });
    mover.step_on(refill_vectors);
  }
  for (; vectors > 0; --vectors) {
    mover.steer(0);
    mover.advance(0);
    mover.step_on(1);
  }
}

}  // namespace

template <class Real>
FlightPlan plan_flight(const Particles<Real>& swarm, bool in_place) {
  constexpr std::int64_t cached_cells = (256 << 10) / sizeof(Real);  // of one matrix
  const auto is_even = [&](const Row<Real>& row) {
    const Real* cells = address_of(row);
    std::uint64_t differences = 0;
    if (swarm.dim > 8) return __builtin_memcmp(cells, cells + 1, (swarm.dim - 1) * sizeof(Real)) == 0;
    for (int j = 1; j < swarm.dim; ++j) differences |= bits_of(cells[j]) ^ bits_of(cells[0]);
    return differences == 0;
  };
  const auto scales_exactly = [](Real pull) { return pull * word_unit<Real> / word_unit<Real> == pull; };
  return {swarm.flight.speed_limit == 0 && is_even(swarm.lower()) && is_even(swarm.upper()) &&
              scales_exactly(swarm.flight.own_pull) && scales_exactly(swarm.flight.swarm_pull),
          !in_place || swarm.positions.row_step * swarm.capacity * swarm.island_count > cached_cells};
}

template <class Real>
int fly_together(const Particles<Real>& swarm, Member first, int count, int t, FlightPlan plan,
                 const TileScratch& scratch) {
  constexpr int width = lane_count<Lanes<Real>>;
  const int at = swarm.slot(first);
  ParticleRows<Real> particles{address_of(swarm.positions[at]),
                               address_of(swarm.velocities[at]),
                               address_of(swarm.own_bests[at]),
                               address_of(swarm.best[first.island]),
                               address_of(swarm.lower()),
                               address_of(swarm.upper()),
                               swarm.positions.row_step,
                               draw_width(swarm.dim),
                               swarm.flight};
  std::int64_t first_word = first.index * particles.row_words;
  int rows = count;

  // Short rows, which have no padding, count as one row to a vector.
  alignas(SHOAL_VECTOR_BYTES) Real repeated[3][width];
  if (particles.row_cells < width) {
    const auto repeat = [&](const Real* row, Real* to) {
      store_lanes(to, repeat_front(load_lanes<Lanes<Real>>(row), static_cast<int>(particles.row_cells)));
      return to;
    };
    particles.best = repeat(particles.best, repeated[0]);
    particles.lower = repeat(particles.lower, repeated[1]);
    particles.upper = repeat(particles.upper, repeated[2]);
    const int doublings = __builtin_ctz(width) - __builtin_ctzll(particles.row_cells);
    rows = count >> doublings;
    count = rows << doublings;
    particles.row_cells = particles.row_words = width;
  }

  const Stream own = swarm.stream(first.island, t, swarm.own_pull);
  const Pulls pulls{PhiloxLanes(own),
                    PhiloxLanes::twin(own, swarm.stream(first.island, t, swarm.swarm_pull)),
                    // Not the pulls' own windows, whose contents the caller's team may remember.
                    {scratch.window(swarm.first_free_purpose), scratch.window(swarm.first_free_purpose + 1)}};
  const auto fly_rows =
      !plan.plainly ? fly<Real, false, true> : (plan.fetches ? fly<Real, true, true> : fly<Real, true, false>);
  constexpr int window = 4 * TileScratch::window_blocks;
  const int rows_at_once =
      rows * particles.row_words <= window ? rows : max(1, window / static_cast<int>(particles.row_words));
  for (; rows > 0; rows -= rows_at_once) {
    const int now = min(rows, rows_at_once);
    fly_rows(particles, now, pulls, first_word);
    particles.positions += now * particles.row_cells;
    particles.velocities += now * particles.row_cells;
    particles.own_bests += now * particles.row_cells;
    first_word += now * particles.row_words;
  }
  return count;
}

template FlightPlan plan_flight(const Particles<double>&, bool);
template FlightPlan plan_flight(const Particles<float>&, bool);
template int fly_together(const Particles<double>&, Member, int, int, FlightPlan, const TileScratch&);
template int fly_together(const Particles<float>&, Member, int, int, FlightPlan, const TileScratch&);

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
