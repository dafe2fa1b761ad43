// Addressed draws. A stream is the words of philox({block, purpose, iteration, island}, seed) for block = 0, 1, ...
// In a stream of per-individual draws, individual i has block i. In a stream of per-coordinate draws, its coordinate j
// has word i * draw_width(D) + j, so a tile's draws are one run of blocks and no word is made in vain.
#pragma once

#include <shoal/detail/kernel/lanes.hpp>
#include <shoal/detail/kernel/random/philox.hpp>
#include <shoal/detail/kernel/span.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// Purposes 1 to 15 are each algorithm's own. The bits above count attempts at a draw that may be repeated.
inline constexpr std::uint32_t purpose_count = 16;
inline constexpr std::uint32_t first_position_purpose = 0;  // after iteration 0, of crossing with a migrant
inline constexpr std::uint32_t noise_purpose = 0xFFFFFFF0;

struct Stream {
  Key key;
  std::uint32_t purpose;
  std::uint32_t iteration;
  std::uint32_t island;
  Span<std::uint32_t> table{};  // if not empty, the words come from another generator, which has left them here

  // Spares a GPU the registers of a second key. Only for a stream without a table.
  SHOAL_INLINE Stream with_purpose(std::uint32_t other) const { return {key, other, iteration, island}; }
};

#if SHOAL_ON_DEVICE
// Inlined, its round keys would sit in a GPU's registers through every loop, and the build would take twice as long.
SHOAL_OUTLINE inline Words called_philox(std::uint32_t block, std::uint32_t purpose, std::uint32_t iteration,
                                         std::uint32_t island, std::uint32_t low, std::uint32_t high) {
  return philox({{block, purpose, iteration, island}}, {low, high});
}
#endif

// `in_line` is for a loop that makes a block in every round.
template <bool in_line = false>
SHOAL_INLINE Words block_of(const Stream& stream, std::uint32_t block) {
#if SHOAL_ON_DEVICE
  if (stream.table.empty()) {
    if constexpr (!in_line)
      return called_philox(block, stream.purpose, stream.iteration, stream.island, stream.key.low, stream.key.high);
    if constexpr (in_line) return philox({{block, stream.purpose, stream.iteration, stream.island}}, stream.key);
  }
#else
  if (stream.table.empty()) return philox({{block, stream.purpose, stream.iteration, stream.island}}, stream.key);
#endif
  const std::int64_t first = std::int64_t{4} * block;
  return {{stream.table[first], stream.table[first + 1], stream.table[first + 2], stream.table[first + 3]}};
}

// Rows of one or two words share blocks; longer rows start on a block.
SHOAL_INLINE int draw_width(int dim) { return dim <= 2 ? dim : (dim + 3) & ~3; }

// The cells of a row that may share a vector of `lanes` with others: as many as it has draws, if those divide it.
SHOAL_INLINE int packed_cells(int dim, int lanes) {
  const int width = draw_width(dim);
  return width < lanes && (width & (width - 1)) == 0 ? width : lanes;
}

// An index among the others, as one among all. Here and below, an Index is an int or a vector of them.
template <class Index>
SHOAL_INLINE Index past(Index index, Index taken) {
  if constexpr (std::is_same_v<Index, int>) {
    return index + (index >= taken ? 1 : 0);
  } else {
    return index + 1 + (index < taken);  // true is -1
  }
}

// Uniform among the count - 1 indices other than `taken`.
template <class Word, class Index>
SHOAL_INLINE Index other_than(Word word, int count, Index taken) {
  return past(below(word, count - 1), taken);
}

// Uniform among the count - 2 indices other than two distinct ones.
template <class Word, class Index>
SHOAL_INLINE Index other_than(Word word, int count, Index taken, Index also_taken) {
  return past(past(below(word, count - 2), min(taken, also_taken)), max(taken, also_taken));
}

// A keyed permutation of 0 .. size - 1 that needs no memory: a bijection of the next power of two, applied until the
// result is in range (under two passes on average).
struct Permutation {
  Words keys;
  std::uint32_t size;
  std::uint32_t offset;
  std::uint32_t mask;
  int shift;

  SHOAL_INLINE Permutation(int count, Words key_words, std::uint32_t offset_word)
      : keys(key_words), size(count), offset(below(offset_word, count)) {
    const std::uint32_t largest = (size - 1) | 1;
#if SHOAL_ON_DEVICE
    const int bits = 32 - __clz(static_cast<int>(largest));
#else
    const int bits = 32 - __builtin_clz(largest);
#endif
    mask = 0xFFFFFFFFU >> (32 - bits);
    shift = (bits + 1) / 2;
  }

  // X is a Word or a vector of them. Only the low bits count, so a Word need be no wider than the mask.
  template <class Word, class X, class RoundKey>
  SHOAL_INLINE X round(X x, RoundKey key) const {
    x = ((x + key) * static_cast<Word>(0x9E3779B1U)) & static_cast<Word>(mask);
    return x ^ (x >> shift);
  }

  template <class Word, class X>
  SHOAL_INLINE X pass(X x) const {
    SHOAL_UNROLL
    for (const std::uint32_t key : keys.word) x = round<Word>(x, static_cast<Word>(key));
    return x;
  }

  SHOAL_INLINE int operator()(int index) const {
    std::uint32_t x = index + offset;
    x -= x >= size ? size : 0;
    do {
      x = pass<std::uint32_t>(x);
    } while (x >= size);
    return static_cast<int>(x);
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
