// Philox and the keyed permutation, a vector at a time.
#include <shoal/detail/kernel/bundle.hpp>

#include "simd/philox_lanes.hpp"
#include "simd/word_loads.hpp"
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

using Narrow = PhiloxLanes::Narrow;

// A round is a chain of up to nine cycles, in which the processor can issue the work of several states.
constexpr int interleaved = SHOAL_VECTOR_BYTES == 32 ? 3 : 6;  // AVX2 has half the registers
static_assert(interleaved * PhiloxLanes::words <= fill_overrun);

template <int count>
SHOAL_INLINE void apply_rounds(const PhiloxLanes* philox, PhiloxLanes::Factors factors,
                               PhiloxLanes::State (&states)[count]) {
  SHOAL_UNROLL
  for (int round = PhiloxLanes::rounds_at_start; round < philox_rounds; ++round) {
    forget_contents(philox);
    PhiloxLanes::Round constants = philox->round(round, factors);
    SHOAL_UNROLL
    for (PhiloxLanes::State& state : states) PhiloxLanes::apply(constants, state);
  }
}

// numbers(first) gives the numbers of a state's blocks, for `first` from `done` on.
template <int count, class Numbers>
SHOAL_INLINE void make_blocks(const PhiloxLanes* philox, Numbers numbers, int done, std::uint32_t* words) {
  forget_contents(philox);
  PhiloxLanes::State states[count];
  PhiloxLanes::Factors factors = PhiloxLanes::factors();
  SHOAL_UNROLL
  for (int k = 0; k < count; ++k) states[k] = philox->start(factors, numbers(done + k * PhiloxLanes::blocks));
  apply_rounds(philox, factors, states);
  SHOAL_UNROLL
  for (int k = 0; k < count; ++k) PhiloxLanes::store(states[k], words + 4 * done + k * PhiloxLanes::words);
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
[[gnu::flatten]] void fill_short_places(const Permutation permutation, int from, int count, std::uint32_t* places) {
  static_assert(vectors <= bundle_size && vectors * shorts <= fill_overrun);
  const auto size = static_cast<std::uint16_t>(permutation.size);
  const Short last = Short{} + static_cast<std::uint16_t>(size - 1);
  const auto outside = [&](Short place) { return Vector<std::int16_t>(place) > Vector<std::int16_t>(last); };
  const auto any_outside = [&](const Bundle<Short>& x) {
    Short largest = x.vectors[0];
    SHOAL_UNROLL
    for (int v = 1; v < vectors; ++v) largest = max(largest, x.vectors[v]);
    return any(outside(largest));
  };
  Short index = lane_numbers<Short>() + static_cast<std::uint16_t>(from);
  for (int first = 0; first < count; first += vectors * shorts, index += std::uint16_t{vectors * shorts}) {
    Bundle<Short> x = permutation.pass<std::uint16_t>(bundled([&](int v) {
      // Lanes past the end repeat the last index: one outside the range might never walk into it.
      const Short moved = min(Short(index + static_cast<std::uint16_t>(v * shorts)), last) +
                          static_cast<std::uint16_t>(permutation.offset);
      return min(moved, Short(moved - size));
    }));
    while (any_outside(x)) {
      Bundle<Short> next = permutation.pass<std::uint16_t>(x);
      x = bundled([&](int v) { return outside(x.vectors[v]) ? next.vectors[v] : x.vectors[v]; });
    }
    SHOAL_UNROLL
    for (int v = 0; v < vectors; ++v) {
      store_lanes(places + first + v * shorts, widened_shorts(half_of<0>(x.vectors[v])));
      store_lanes(places + first + v * shorts + shorts / 2, widened_shorts(half_of<1>(x.vectors[v])));
    }
  }
}

#endif

}  // namespace

void fill_words(const Stream& stream, std::uint32_t first_block, int blocks, std::uint32_t* words) {
#if SHOAL_VECTOR_BYTES
  if (stream.table.empty() && blocks > 2) {
    const PhiloxLanes philox(stream);
    const Narrow first = PhiloxLanes::numbers_from(first_block);
    const auto numbers = [&](int done) SHOAL_INLINE_LAMBDA { return first + static_cast<std::uint32_t>(done); };
    constexpr int fewer = interleaved * 2 / 3;
    int done = 0;
    for (; blocks - done > fewer * PhiloxLanes::blocks; done += interleaved * PhiloxLanes::blocks) {
      make_blocks<interleaved>(&philox, numbers, done, words);
    }
    if (blocks - done > 2 * PhiloxLanes::blocks) {
      make_blocks<fewer>(&philox, numbers, done, words);
    } else if (done < blocks) {
      make_blocks<2>(&philox, numbers, done, words);
    }
    return;
  }
#endif
  if (!stream.table.empty())
    blocks = static_cast<int>(min<std::int64_t>(blocks, stream.table.size() / 4 - first_block));
  fill_words_singly(stream, first_block, blocks, words);
}

#if SHOAL_VECTOR_BYTES
void fill_listed_words(const Stream& stream, const std::uint32_t* blocks, int count, std::uint32_t* words) {
  static_assert(2 * PhiloxLanes::blocks <= listed_overrun);
  const PhiloxLanes philox(stream);
  const auto numbers = [&](int first) SHOAL_INLINE_LAMBDA {
    return PhiloxLanes::numbers([&](int k) SHOAL_INLINE_LAMBDA { return blocks[first + k]; });
  };
  for (int done = 0; done < count; done += 2 * PhiloxLanes::blocks) make_blocks<2>(&philox, numbers, done, words);
}

template <int purposes>
void fill_twin_words(const Stream& stream, std::uint32_t first_block, int blocks,
                     std::uint32_t (&words)[purposes][4 * twin_blocks]) {
  constexpr int each = SHOAL_VECTOR_BYTES == 64 ? 2 : 1;  // states of a purpose at once
  const PhiloxLanes own(stream);
  PhiloxLanes::Twin twins[purposes];
  SHOAL_UNROLL
  for (int p = 1; p < purposes; ++p) twins[p] = PhiloxLanes::twin(stream, stream.with_purpose(stream.purpose + p));
  const Narrow numbers = PhiloxLanes::numbers_from(first_block);
  for (int done = 0; done < blocks; done += each * PhiloxLanes::blocks) {
    const PhiloxLanes* philox = &own;
    forget_contents(philox);
    PhiloxLanes::State states[purposes * each];
    PhiloxLanes::Factors factors = PhiloxLanes::factors();
    SHOAL_UNROLL
    for (int k = 0; k < purposes * each; ++k) {
      states[k] = k < each
                      ? philox->start(factors, numbers + static_cast<std::uint32_t>(done + k * PhiloxLanes::blocks))
                      : PhiloxLanes::start(twins[k / each], states[k % each]);
    }
    apply_rounds(philox, factors, states);
    SHOAL_UNROLL
    for (int k = 0; k < purposes * each; ++k)
      PhiloxLanes::store(states[k], words[k / each] + 4 * done + k % each * PhiloxLanes::words);
  }
}

template void fill_twin_words(const Stream&, std::uint32_t, int, std::uint32_t (&)[2][4 * twin_blocks]);
template void fill_twin_words(const Stream&, std::uint32_t, int, std::uint32_t (&)[3][4 * twin_blocks]);

// One pass is made from every number below the power of two. Those out of range are then cut out of their cycles, which
// is what walking on from them comes to, without a branch that depends on the keys.
void fill_masks(int dim, const std::uint32_t* key_blocks, const std::uint32_t* offset_words, const std::int32_t* sizes,
                int count, std::uint32_t* masks) {
  const Permutation shape(dim, {}, 0);
  const int span = static_cast<int>(shape.mask) + 1;
  for (std::ptrdiff_t k = 0; k < count; k += elements_of<Wholes>) {
    FourDraws<Wholes> keys = load_four_words(key_blocks + 4 * k);
    Wholes next[longest_mask];
    Narrow start{};
    for (int from = 0; from < span; from += 2, start += 2) {
      Narrow x[2] = {start, start + 1};
      SHOAL_UNROLL
      for (const Wholes key : keys.u) {  // a pass, with keys that differ from lane to lane
        SHOAL_UNROLL
        for (Narrow& own : x) own = shape.round<std::uint32_t>(own, Narrow(key));
      }
      next[from] = Wholes(x[0]);
      next[from + 1] = Wholes(x[1]);
    }
    for (int outside = span - 1; outside >= dim; --outside) {
      const Wholes beyond = next[outside];
      for (int from = 0; from < outside; ++from) next[from] = next[from] == outside ? beyond : next[from];
    }
    const auto size = load_lanes<Wholes>(sizes + k);
    Narrow bits{};
    for (int from = dim - 1; from >= 0; --from) bits = bits + bits + (Narrow(next[from] - size) >> 31);
    const auto offset = Narrow(below(load_lanes<Wholes>(offset_words + k), dim));
    store_lanes(masks + k, bits >> offset | bits << 1 << (static_cast<std::uint32_t>(dim - 1) - offset));
  }
}
#endif

void fill_places(const Permutation& permutation, int first, int count, std::uint32_t* places) {
#if SHOAL_VECTOR_BYTES
  if (permutation.size <= most_short_places) {
    (count <= 2 * shorts ? fill_short_places<2> : fill_short_places<4>)(permutation, first, count, places);
    return;
  }
#endif
  for (int j = 0; j < count; ++j) places[j] = permutation(first + j);
}

}  // namespace shoal::detail::inline SHOAL_TARGET
