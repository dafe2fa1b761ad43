// Philox and the keyed permutation, a vector at a time.
#include <utility>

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

// A round is a chain of six cycles, in which the processor can issue two vectors' work.
constexpr int interleaved = 2;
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

SHOAL_INLINE Product product(Narrow words, std::uint32_t factor) {
  const auto factors = Integers(Narrow{} + factor);
  const auto even = Narrow(low_product(Integers(words), factors));
  const auto odd = Narrow(low_product(Integers(Vector<std::uint64_t>(words) >> 32), factors));
  return {pick<1, 3, 1, 3>(even, odd), pick<0, 2, 0, 2>(even, odd)};
}

// Which block each lane makes, so that shuffles within 128 bits leave the blocks in order.
template <int... lane>
SHOAL_INLINE Narrow lane_blocks(std::integer_sequence<int, lane...> /*lanes*/) {
  return Narrow{(lane % 4 * (blocks_per_vector / 4) + lane / 4)...};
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

// Unrolled, so that the parts of the first rounds that are the same for all blocks leave the caller's loop.
template <int vectors>
SHOAL_INLINE void make_blocks(const Stream& stream, std::uint32_t first_block, std::uint32_t* words) {
  Narrow state[vectors][4];
  SHOAL_UNROLL
  for (int v = 0; v < vectors; ++v) {
    state[v][0] =
        lane_blocks(std::make_integer_sequence<int, blocks_per_vector>{}) + (first_block + v * blocks_per_vector);
    state[v][1] = Narrow{} + stream.purpose;
    state[v][2] = Narrow{} + stream.iteration;
    state[v][3] = Narrow{} + stream.island;
  }
  SHOAL_UNROLL
  for (int round = 0; round < philox_rounds; ++round) {
    Key key = round_key(stream.key, round);
    SHOAL_UNROLL
    for (auto& word : state) {
      Product of_0 = product(word[0], philox_factor_0);
      Product of_2 = product(word[2], philox_factor_2);
      word[0] = of_2.high ^ (word[1] ^ key.low);
      word[2] = of_0.high ^ (word[3] ^ key.high);
      word[1] = of_2.low;
      word[3] = of_0.low;
    }
  }
  SHOAL_UNROLL
  for (int v = 0; v < vectors; ++v) store_blocks(state[v], words + 4 * blocks_per_vector * v);
}

using Short = Vector<std::uint16_t>;
constexpr int shorts = SHOAL_VECTOR_BYTES / 2;
constexpr std::uint32_t most_short_places = 1U << 15;

template <int... k>
SHOAL_INLINE Short counting(std::integer_sequence<int, k...> /*lanes*/) {
  return Short{k...};
}

// Sixteen bits a lane, and two vectors at once to hide the multiplications' latency.
void fill_short_places(const Permutation permutation, std::uint32_t* places) {
  static_assert(2 * shorts <= fill_overrun);
  const auto size = static_cast<std::uint16_t>(permutation.size);
  const Short last = Short{} + static_cast<std::uint16_t>(size - 1);
  for (int first = 0; first < size; first += 2 * shorts) {
    Short x[2];
    for (int v = 0; v < 2; ++v) {
      // Lanes past the end repeat the last index: one outside the range might never walk into it.
      const Short index =
          counting(std::make_integer_sequence<int, shorts>{}) + static_cast<std::uint16_t>(first + v * shorts);
      const Short moved = min(index, last) + static_cast<std::uint16_t>(permutation.offset);
      x[v] = permutation.pass<std::uint16_t>(min(moved, Short(moved - size)));
    }
    while (any(max(x[0], x[1]) > last)) {
      for (Short& place : x) place = place > last ? permutation.pass<std::uint16_t>(place) : place;
    }
    for (int k = 0; k < 2 * shorts; ++k) places[first + k] = x[k / shorts][k % shorts];
  }
}

#endif

}  // namespace

void fill_words(const Stream& stream, std::uint32_t first_block, int blocks, std::uint32_t* words) {
#if SHOAL_VECTOR_BYTES
  if (stream.table.empty() && blocks > 2) {
    Stream own = stream;
    int done = 0;
    for (; blocks - done > blocks_per_vector; done += interleaved * blocks_per_vector) {
      make_blocks<interleaved>(own, first_block + done, words + 4 * done);
    }
    if (done < blocks) make_blocks<1>(own, first_block + done, words + 4 * done);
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
    fill_short_places(permutation, places);
    return;
  }
#endif
  for (std::uint32_t j = 0; j < permutation.size; ++j) places[j] = permutation(static_cast<int>(j));
}

}  // namespace shoal::detail::inline SHOAL_TARGET
