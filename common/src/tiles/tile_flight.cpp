// Making the draws needs only arithmetic, and moving mostly waits for memory. So each round of Philox goes with the
// move of one vector, whose draws were made a little earlier.
#include "tile_flight.hpp"

#include "philox_lanes.hpp"
#include "tile_team.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

// What the last bit that a draw takes of its word is worth.
template <class Real>
constexpr Real word_unit = sizeof(Real) == 8 ? 0x1p-32 : 0x1p-24;

// Rows that lie end to end, each of whole vectors.
template <class Real>
struct Flock {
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

struct Pulls {
  PhiloxLanes philox[2];  // to the particle's own best, and to the island's
  std::uint32_t* words[2];
};

// Goes through a flock a vector at a time.
template <class Real, bool plainly>
class Mover {
 public:
  using V = Lanes<Real>;

  SHOAL_INLINE Mover(const Flock<Real>& flock, const std::uint32_t* own_words, const std::uint32_t* swarm_words)
      : flock_(flock),
        own_{own_words},
        swarm_{swarm_words},
        lower_(splat<V>(*flock.lower)),
        upper_(splat<V>(*flock.upper)) {
    if constexpr (plainly) flock_.rule.speed_limit = 0;
  }

  // A move is in two steps, since its whole chain is longer than a processor looks ahead.
  SHOAL_INLINE void steer() {
    constexpr int distance = 1024 / sizeof(Real);
    __builtin_prefetch(flock_.positions + distance);
    __builtin_prefetch(flock_.velocities + distance);
    __builtin_prefetch(flock_.own_bests + distance);

    const Flight<Real>& rule = flock_.rule;
    now_ = {load_lanes<V>(flock_.positions), load_lanes<V>(flock_.velocities)};
    now_.velocity = in_turn(rule.velocity(now_, load_lanes<V>(flock_.own_bests), load_lanes<V>(flock_.best + j_),
                                          pull(own_, rule.own_pull), pull(swarm_, rule.swarm_pull)));
  }

  SHOAL_INLINE void advance() {
    Motion<V> next =
        flock_.rule.advance(now_.position, now_.velocity, plainly ? lower_ : load_lanes<V>(flock_.lower + j_),
                            plainly ? upper_ : load_lanes<V>(flock_.upper + j_));
    store_lanes(flock_.positions, next.position);
    store_lanes(flock_.velocities, next.velocity);

    flock_.positions += width;
    flock_.velocities += width;
    flock_.own_bests += width;
    own_.words += width;
    swarm_.words += width;
    j_ += width;
    if (j_ == flock_.row_cells) [[unlikely]] {
      j_ = 0;
      own_.words -= flock_.row_cells - flock_.row_words;
      swarm_.words -= flock_.row_cells - flock_.row_words;
    }
  }

 private:
  static constexpr int width = lane_count<V>;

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

  Flock<Real> flock_;
  typename TileTeam<Real>::Uniforms own_;
  typename TileTeam<Real>::Uniforms swarm_;
  Motion<V> now_{};
  V lower_;
  V upper_;
  std::ptrdiff_t j_ = 0;
};

constexpr int states_a_pull = SHOAL_VECTOR_BYTES / 32;
constexpr int batch_words = states_a_pull * PhiloxLanes::words;
constexpr int batch_rounds = philox_rounds - PhiloxLanes::rounds_at_start;

// Makes the next batch of both pulls' words, and calls between(k) after the k-th of its rounds and once more at the
// end.
template <class Between>
SHOAL_INLINE void make_batch(const Pulls* pulls, PhiloxLanes::Narrow& numbers, std::ptrdiff_t first_word,
                             Between between) {
  PhiloxLanes::State states[2][states_a_pull];
  const auto for_states = [&](auto work) SHOAL_INLINE_LAMBDA {
    SHOAL_UNROLL
    for (int pull = 0; pull < 2; ++pull) {
      SHOAL_UNROLL
      for (int k = 0; k < states_a_pull; ++k) work(pull, k, states[pull][k]);
    }
  };
  forget_contents(pulls);
  for_states([&](int pull, int k, auto& state) SHOAL_INLINE_LAMBDA {
    state = pulls->philox[pull].start(numbers + static_cast<std::uint32_t>(k * PhiloxLanes::blocks));
  });
  numbers += batch_words / 4;
  SHOAL_UNROLL
  for (int round = 0; round < batch_rounds; ++round) {
    const int number = PhiloxLanes::rounds_at_start + round;
    forget_contents(pulls);
    PhiloxLanes::Round constants = pulls->philox[0].round(number);
    for_states([&](int pull, int k, auto& state) SHOAL_INLINE_LAMBDA {
      if (pull == 1 && k == 0 && number < PhiloxLanes::first_common_round) constants = pulls->philox[1].round(number);
      PhiloxLanes::play(constants, state);
    });
    between(round);
  }
  for_states([&](int pull, int k, auto& state) SHOAL_INLINE_LAMBDA {
    PhiloxLanes::store(state, pulls->words[pull] + first_word + k * PhiloxLanes::words);
  });
  between(batch_rounds);
}

// The rows' words must fit a window.
template <class Real, bool plainly>
[[gnu::flatten, gnu::noinline]] void fly(const Flock<Real>& flock, std::ptrdiff_t rows, const Pulls& pulls,
                                         std::int64_t first_word) {
  constexpr int batch_vectors = batch_words / lane_count<Lanes<Real>>;
  const std::ptrdiff_t skipped = first_word % 4;
  Mover<Real, plainly> mover(flock, pulls.words[0] + skipped, pulls.words[1] + skipped);
  PhiloxLanes::Narrow numbers = PhiloxLanes::numbers_from(static_cast<std::uint32_t>(first_word / 4));
  const std::ptrdiff_t words = skipped + rows * flock.row_words;
  std::ptrdiff_t vectors = rows * flock.row_cells / lane_count<Lanes<Real>>;

  std::ptrdiff_t made = 0;
  for (; made < min(words, skipped + batch_words); made += batch_words) make_batch(&pulls, numbers, made, [](int) {});
  for (; made < words; made += batch_words, vectors -= batch_vectors) {
    make_batch(&pulls, numbers, made, [&](int round) SHOAL_INLINE_LAMBDA {
      constexpr int rounds_a_vector = batch_rounds / batch_vectors;
      if (round > 0 && (round - 1) % rounds_a_vector == 0) mover.advance();
      if (round < batch_rounds && round % rounds_a_vector == 0) mover.steer();
    });
  }
  for (; vectors > 0; --vectors) {
    mover.steer();
    mover.advance();
  }
}

}  // namespace

template <class Real>
bool flies_plainly(const Particles<Real>& swarm) {
  const auto is_even = [&](const Row<Real>& row) {
    return __builtin_memcmp(address_of(row), address_of(row) + 1, (swarm.dim - 1) * sizeof(Real)) == 0;
  };
  const auto scales_exactly = [](Real pull) { return pull * word_unit<Real> / word_unit<Real> == pull; };
  return swarm.flight.speed_limit == 0 && is_even(swarm.lower()) && is_even(swarm.upper()) &&
         scales_exactly(swarm.flight.own_pull) && scales_exactly(swarm.flight.swarm_pull);
}

template <class Real>
int fly_together(const Particles<Real>& swarm, Member first, int count, int t, bool plainly,
                 const TileScratch& scratch) {
  constexpr int width = lane_count<Lanes<Real>>;
  const int at = swarm.slot(first);
  Flock<Real> flock{address_of(swarm.positions[at]),
                    address_of(swarm.velocities[at]),
                    address_of(swarm.own_bests[at]),
                    address_of(swarm.best[first.island]),
                    address_of(swarm.lower()),
                    address_of(swarm.upper()),
                    swarm.positions.row_step,
                    draw_width(swarm.dim),
                    swarm.flight};
  std::int64_t first_word = first.index * flock.row_words;
  int rows = count;

  // Short rows, which have no padding, count as one row to a vector.
  alignas(SHOAL_VECTOR_BYTES) Real repeated[3][width];
  if (flock.row_cells < width) {
    const auto repeat = [&](const Real* row, Real* to) {
      store_lanes(to, repeat_front(load_lanes<Lanes<Real>>(row), static_cast<int>(flock.row_cells)));
      return to;
    };
    flock.best = repeat(flock.best, repeated[0]);
    flock.lower = repeat(flock.lower, repeated[1]);
    flock.upper = repeat(flock.upper, repeated[2]);
    const int doublings = __builtin_ctz(width) - __builtin_ctzll(flock.row_cells);
    rows = count >> doublings;
    count = rows << doublings;
    flock.row_cells = flock.row_words = width;
  }

  const Pulls pulls{{PhiloxLanes(swarm.stream(first.island, t, swarm.own_pull)),
                     PhiloxLanes(swarm.stream(first.island, t, swarm.swarm_pull))},
                    // Not the pulls' own windows, whose contents the caller's team may remember.
                    {scratch.window(swarm.first_free_purpose), scratch.window(swarm.first_free_purpose + 1)}};
  constexpr int window = 4 * TileScratch::window_blocks;
  const int rows_at_once = rows * flock.row_words <= window ? rows : max(1, window / static_cast<int>(flock.row_words));
  for (; rows > 0; rows -= rows_at_once) {
    const int now = min(rows, rows_at_once);
    (plainly ? fly<Real, true> : fly<Real, false>)(flock, now, pulls, first_word);
    flock.positions += now * flock.row_cells;
    flock.velocities += now * flock.row_cells;
    flock.own_bests += now * flock.row_cells;
    first_word += now * flock.row_words;
  }
  return count;
}

template bool flies_plainly(const Particles<double>&);
template bool flies_plainly(const Particles<float>&);
template int fly_together(const Particles<double>&, Member, int, int, bool, const TileScratch&);
template int fly_together(const Particles<float>&, Member, int, int, bool, const TileScratch&);

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
