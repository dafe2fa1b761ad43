// Philox and the keyed permutation, a vector at a time.
#include <utility>

#include "tile_functions.hpp"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

void fill_words_singly(const Stream& stream, std::uint32_t first_block, int blocks, std::uint32_t* words) {
  for (int b = 0; b < blocks; ++b) {
    const Words block = block_of(stream, first_block + b);
    __builtin_memcpy(words + 4 * b, &block, sizeof block);
  }
}

#if SHOAL_VECTOR_BYTES

// A block in each 64-bit lane, a word in the low half of each of four vectors. The high halves may hold anything: the
// multiplication ignores them.
using Wide = Vector<std::uint64_t>;
using Narrow = Vector<std::uint32_t>;
constexpr int blocks_per_vector = SHOAL_VECTOR_BYTES / 8;

// A round is a chain of five cycles, in which the processor can issue three vectors' work.
constexpr int interleaved = 3;
static_assert(4 * interleaved * blocks_per_vector <= fill_overrun);

SHOAL_INLINE Wide product(Wide word, std::uint32_t factor) {
  return Wide(low_product(Integers(word), Integers(Wide{} + factor)));
}

// Lanes alternate between the first and the second half of the blocks, so that the cheap shuffles in store_blocks,
// which stay within 128 bits, leave them in order.
template <int... lane>
SHOAL_INLINE Wide lane_blocks(std::integer_sequence<int, lane...> /*lanes*/) {
  return Wide{(lane / 2 + lane % 2 * (blocks_per_vector / 2))...};
}

template <int... k>
SHOAL_INLINE void store_blocks(const Wide (&word)[4], std::uint32_t* to, std::integer_sequence<int, k...> /*words*/) {
  constexpr int n = sizeof...(k);
  const auto low_halves = [](Wide a, Wide b) {
    return __builtin_shufflevector(Narrow(a), Narrow(b), (k / 4 * 4 + k % 2 * 2 + k % 4 / 2 * n)...);
  };
  const Narrow a = low_halves(word[0], word[1]);
  const Narrow b = low_halves(word[2], word[3]);
  store_lanes(to, Narrow(__builtin_shufflevector(a, b, (k / 4 * 4 + k % 2 * 2 + k % 4 / 2 * n)...)));
  store_lanes(to + n, Narrow(__builtin_shufflevector(a, b, (k / 4 * 4 + k % 2 * 2 + k % 4 / 2 * n + 1)...)));
}

template <int vectors>
SHOAL_INLINE void make_blocks(const Stream& stream, const Wide (&keys)[philox_rounds][2], std::uint32_t first_block,
                              std::uint32_t* words) {
  Wide state[vectors][4];
  for (int v = 0; v < vectors; ++v) {
    state[v][0] =
        lane_blocks(std::make_integer_sequence<int, blocks_per_vector>{}) + (first_block + v * blocks_per_vector);
    state[v][1] = Wide{} + stream.purpose;
    state[v][2] = Wide{} + stream.iteration;
    state[v][3] = Wide{} + stream.island;
  }
#pragma GCC unroll 10
  for (const auto& key : keys) {
#pragma GCC unroll 3
    for (auto& word : state) {
      const Wide product_0 = product(word[0], philox_factor_0);
      const Wide product_2 = product(word[2], philox_factor_2);
      word[0] = (product_2 >> 32) ^ (word[1] ^ key[0]);
      word[2] = (product_0 >> 32) ^ (word[3] ^ key[1]);
      word[1] = product_2;
      word[3] = product_0;
    }
  }
#pragma GCC unroll 3
  for (int v = 0; v < vectors; ++v) {
    store_blocks(state[v], words + 4 * blocks_per_vector * v, std::make_integer_sequence<int, 2 * blocks_per_vector>{});
  }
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
  if (stream.table.empty() && blocks > 1) {
    const Stream own = stream;
    Wide keys[philox_rounds][2];
    for (int round = 0; round < philox_rounds; ++round) {
      keys[round][0] = Wide(Narrow{} + round_key(own.key, round).low);
      keys[round][1] = Wide(Narrow{} + round_key(own.key, round).high);
    }
    int done = 0;
    for (; blocks - done > blocks_per_vector; done += interleaved * blocks_per_vector) {
      make_blocks<interleaved>(own, keys, first_block + done, words + 4 * done);
    }
    if (done < blocks) make_blocks<1>(own, keys, first_block + done, words + 4 * done);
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
