// Philox and the keyed permutation, a vector at a time.
#include <shoal/detail/kernel/bundle.hpp>

#include "tile_functions.hpp"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

void fill_words_singly(const Stream& stream, std::uint32_t first_block, int blocks, std::uint32_t* words) {
  for (int b = 0; b < blocks; ++b) {
    Words block = block_of(stream, first_block + b);
    __builtin_memcpy(words + 4 * b, &block, sizeof block);
  }
}

#if SHOAL_VECTOR_BYTES

// Each of a block's four words has a vector, with a block in each lane. The cheapest way to part the products into high
// and low halves swaps the middle two of every four lanes; words 2 and 3 simply stay in that order, since each round
// makes them from words 0 and 1, and those from them.
using Narrow = Vector<std::uint32_t>;
constexpr int blocks_per_vector = SHOAL_VECTOR_BYTES / 4;

// A round is a chain of up to nine cycles, in which the processor can issue nearly three vectors' work.
constexpr int interleaved = 3;
static_assert(4 * interleaved * blocks_per_vector <= fill_overrun);

// Of every four lanes: a[a0], a[a1], b[b0], b[b1]. As floats, that is one instruction.
template <int a0, int a1, int b0, int b1>
SHOAL_INLINE Narrow pick(Narrow a, Narrow b) {
  return Narrow(pick_floats < a0 | a1 << 2 | b0 << 4 | b1 << 6 > (Floats(a), Floats(b)));
}

struct Product {
  Narrow high;
  Narrow low;
};

SHOAL_INLINE Product product(Narrow words, const Integers& factors) {
  const auto even = Narrow(low_product(Integers(words), factors));
  const auto odd = Narrow(low_product(Integers(Vector<std::uint64_t>(words) >> 32), factors));
  return {pick<1, 3, 1, 3>(even, odd), pick<0, 2, 0, 2>(even, odd)};
}

SHOAL_INLINE void store_blocks(const Narrow (&word)[4], std::uint32_t* to) {
  const Narrow front_01 = pick<0, 1, 0, 1>(word[0], word[1]);  // of the blocks in lanes 0 and 1
  const Narrow front_23 = pick<2, 3, 2, 3>(word[0], word[1]);
  const Narrow back_01 = pick<0, 2, 0, 2>(word[2], word[3]);
  const Narrow back_23 = pick<1, 3, 1, 3>(word[2], word[3]);
  store_lanes(to, pick<0, 2, 0, 2>(front_01, back_01));
  store_lanes(to + blocks_per_vector, pick<1, 3, 1, 3>(front_01, back_01));
  store_lanes(to + 2 * blocks_per_vector, pick<0, 2, 0, 2>(front_23, back_23));
  store_lanes(to + 3 * blocks_per_vector, pick<1, 3, 1, 3>(front_23, back_23));
}

// What all blocks of a stream share. The first two rounds each have a half that does not depend on the block.
struct Schedule {
  Integers factor_0;
  Integers factor_2;
  Narrow key[philox_rounds][2];  // in the first three rounds, with the constant word that it is mixed with
  Narrow lane_blocks;

  SHOAL_INLINE explicit Schedule(const Stream& stream)
      : factor_0(Integers(Narrow{} + philox_factor_0)),
        factor_2(Integers(Narrow{} + philox_factor_2)),
        // Shuffles within 128 bits then leave the blocks in order.
        lane_blocks(lanes_from<Narrow>([](int k) { return k % 4 * (blocks_per_vector / 4) + k / 4; })) {
    const Key step = round_key({}, 1);
    Narrow low = Narrow{} + stream.key.low;
    Narrow high = Narrow{} + stream.key.high;
    SHOAL_UNROLL
    for (auto& pair : key) {
      pair[0] = low;
      pair[1] = high;
      low += step.low;
      high += step.high;
    }
    const std::uint64_t first = std::uint64_t{philox_factor_2} * stream.iteration;
    const std::uint64_t second =
        std::uint64_t{philox_factor_0} * (static_cast<std::uint32_t>(first >> 32) ^ stream.purpose ^ stream.key.low);
    key[0][1] ^= stream.island;
    key[1][0] ^= static_cast<std::uint32_t>(first);
    key[1][1] ^= static_cast<std::uint32_t>(second >> 32);
    key[2][1] ^= static_cast<std::uint32_t>(second);
  }
};

// After this the compiler reads the schedule from memory again, where it is needed: the state takes all registers.
SHOAL_INLINE void forget_contents(const Schedule*& schedule) { asm volatile("" : "+r"(schedule) : "m"(*schedule)); }

template <int vectors>
SHOAL_INLINE void make_blocks(const Schedule* schedule, std::uint32_t first_block, std::uint32_t* words) {
  forget_contents(schedule);
  Narrow state[vectors][4];
  SHOAL_UNROLL
  for (int v = 0; v < vectors; ++v) {
    const Narrow blocks = schedule->lane_blocks + first_block + static_cast<std::uint32_t>(v * blocks_per_vector);
    Product of_0 = product(blocks, schedule->factor_0);
    Product of_2 = product(of_0.high ^ schedule->key[0][1], schedule->factor_2);
    state[v][0] = in_turn(of_2.high ^ schedule->key[1][0]);
    state[v][1] = in_turn(of_2.low);
    state[v][2] = in_turn(of_0.low ^ schedule->key[1][1]);
    state[v][3] = Narrow{};
  }
  SHOAL_UNROLL
  for (int round = 2; round < philox_rounds; ++round) {
    SHOAL_UNROLL
    for (auto& word : state) {
      forget_contents(schedule);
      Product of_0 = product(word[0], schedule->factor_0);
      Product of_2 = product(word[2], schedule->factor_2);
      const Narrow mixed_1 = in_turn(word[1] ^ schedule->key[round][0]);
      const Narrow mixed_3 = in_turn(word[3] ^ schedule->key[round][1]);
      word[0] = in_turn(of_2.high ^ mixed_1);
      word[2] = in_turn(of_0.high ^ mixed_3);
      word[1] = in_turn(of_2.low);
      word[3] = in_turn(of_0.low);
    }
  }
  SHOAL_UNROLL
  for (int v = 0; v < vectors; ++v) store_blocks(state[v], words + 4 * blocks_per_vector * v);
}

using Short = Vector<std::uint16_t>;
constexpr int shorts = SHOAL_VECTOR_BYTES / 2;
constexpr std::uint32_t most_short_places = 1U << 15;

SHOAL_INLINE Narrow widened_shorts(Vector<std::uint16_t, SHOAL_VECTOR_BYTES / 2> half) {
#if SHOAL_VECTOR_BYTES == 32  // g++ 12 would convert it in two pieces
  return Narrow(_mm256_cvtepu16_epi32(__m128i(half)));
#else
  return __builtin_convertvector(half, Narrow);
#endif
}

// Sixteen bits a lane, and several vectors at once to hide the multiplications' latency.
template <int vectors>
[[gnu::flatten]] void fill_short_places(const Permutation permutation, std::uint32_t* places) {
  static_assert(vectors <= bundle_size && vectors * shorts <= fill_overrun);
  const auto size = static_cast<std::uint16_t>(permutation.size);
  const Short last = Short{} + static_cast<std::uint16_t>(size - 1);
  const auto outside = [&](Short place) { return Vector<std::int16_t>(place) > Vector<std::int16_t>(last); };
  const auto any_outside = [&](const Bundle<Short>& x) {
    Short largest = x.part[0];
    SHOAL_UNROLL
    for (int v = 1; v < vectors; ++v) largest = max(largest, x.part[v]);
    return any(outside(largest));
  };
  Short index = lane_numbers<Short>();
  for (int first = 0; first < size; first += vectors * shorts, index += std::uint16_t{vectors * shorts}) {
    Bundle<Short> x = permutation.pass<std::uint16_t>(bundled([&](int v) {
      // Lanes past the end repeat the last index: one outside the range might never walk into it.
      const Short moved = min(Short(index + static_cast<std::uint16_t>(v * shorts)), last) +
                          static_cast<std::uint16_t>(permutation.offset);
      return min(moved, Short(moved - size));
    }));
    while (any_outside(x)) {
      Bundle<Short> next = permutation.pass<std::uint16_t>(x);
      x = bundled([&](int v) { return outside(x.part[v]) ? next.part[v] : x.part[v]; });
    }
    SHOAL_UNROLL
    for (int v = 0; v < vectors; ++v) {
      store_lanes(places + first + v * shorts, widened_shorts(half_of<0>(x.part[v])));
      store_lanes(places + first + v * shorts + shorts / 2, widened_shorts(half_of<1>(x.part[v])));
    }
  }
}

#endif

}  // namespace

void fill_words(const Stream& stream, std::uint32_t first_block, int blocks, std::uint32_t* words) {
#if SHOAL_VECTOR_BYTES
  if (stream.table.empty() && blocks > 2) {
    const Schedule schedule(stream);
    int done = 0;
    for (; blocks - done > 2 * blocks_per_vector; done += interleaved * blocks_per_vector) {
      make_blocks<interleaved>(&schedule, first_block + done, words + 4 * done);
    }
    if (done < blocks) make_blocks<2>(&schedule, first_block + done, words + 4 * done);
    return;
  }
#endif
  if (!stream.table.empty())
    blocks = static_cast<int>(min<std::int64_t>(blocks, stream.table.size() / 4 - first_block));
  fill_words_singly(stream, first_block, blocks, words);
}

void fill_places(const Permutation& permutation, std::uint32_t* places) {
#if SHOAL_VECTOR_BYTES
  if (permutation.size <= most_short_places) {
    (permutation.size <= 2 * shorts ? fill_short_places<2> : fill_short_places<4>)(permutation, places);
    return;
  }
#endif
  for (std::uint32_t j = 0; j < permutation.size; ++j) places[j] = permutation(static_cast<int>(j));
}

}  // namespace shoal::detail::inline SHOAL_TARGET
