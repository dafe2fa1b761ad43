// Philox (kernel/random/philox.hpp) on eight blocks at once (NEON: four), a round at a time so that a caller can
// interleave it.
#pragma once

#include <shoal/detail/kernel/random/draws.hpp>

#include "lane_moves.hpp"

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

// Each of a block's four words has a vector.
//   AVX-512  A block has the low half of a 64-bit lane, and the high half is ignored.
//   AVX2     A block has a 32-bit lane. The cheapest way to part the products into halves swaps the middle two of every
//            four lanes; words 2 and 3 stay in that order, since each round makes them from words 0 and 1, and those
//            from them.
//   NEON     A block has a 32-bit lane, and they are in order.
class PhiloxLanes {
 public:
  using Narrow = Vector<std::uint32_t>;
  static constexpr int blocks = SHOAL_VECTOR_BYTES == 16 ? 4 : 8;
  static constexpr int words = 4 * blocks;
  static constexpr int rounds_at_start = 2;

  struct State {
    Narrow word[4];
  };

  struct Factors {
    Integers of_0;
    Integers of_2;
  };

  struct Round {
    Factors factors;
    Narrow key_0;
    Narrow key_2;
    bool last;
  };

  // How a stream of another purpose differs: in word 2 of a starting state, and in that word's key for the next round.
  struct Twin {
    Narrow in_word;
    Narrow in_key;
  };

  // The first two rounds each have a half that does not depend on the block.
  SHOAL_INLINE explicit PhiloxLanes(const Stream& stream) {
    const Key step = round_key({}, 1);
    Narrow low = Narrow{} + stream.key.low;
    Narrow high = Narrow{} + stream.key.high;
    SHOAL_UNROLL
    for (auto& pair : key_) {
      pair[0] = low;
      pair[1] = high;
      low += step.low;
      high += step.high;
    }
    const std::uint64_t second = second_product(stream);
    key_[0][1] ^= stream.island;
    key_[1][0] ^= philox_factor_2 * stream.iteration;
    key_[1][1] ^= static_cast<std::uint32_t>(second >> 32);
    key_[2][1] ^= static_cast<std::uint32_t>(second);
  }

  static SHOAL_INLINE Twin twin(const Stream& stream, const Stream& other) {
    const std::uint64_t difference = second_product(stream) ^ second_product(other);
    return {Narrow{} + static_cast<std::uint32_t>(difference >> 32), Narrow{} + static_cast<std::uint32_t>(difference)};
  }

  // The twin's state, from this stream's starting one. Word 3 is zero there, so it can carry the change of key.
  static SHOAL_INLINE State start(const Twin& twin, const State& own) {
    return {{own.word[0], own.word[1], in_turn(own.word[2] ^ twin.in_word), twin.in_key}};
  }

  // The numbers of the blocks, placed so that shuffles within 128 bits leave them in order.
  template <class NumberOf>
  static SHOAL_INLINE Narrow numbers(NumberOf number_of) {
    if constexpr (blocks == 4) return lanes_from<Narrow>(number_of);
    return lanes_from<Narrow>([&](int k) { return number_of(wide ? k / 2 % 2 * 4 + k / 4 : k % 4 * 2 + k / 4); });
  }
  static SHOAL_INLINE Narrow numbers_from(std::uint32_t first) {
    return first + numbers([](int k) { return k; });
  }

  static SHOAL_INLINE Factors factors() {
    return {in_turn(Integers(Narrow{} + philox_factor_0)), in_turn(Integers(Narrow{} + philox_factor_2))};
  }

  SHOAL_INLINE State start(Factors factors, Narrow numbers) const {
    Product of_0 = product(numbers, factors.of_0);
    Product of_2 = product(of_0.high ^ key_[0][1], factors.of_2);
    return {{in_turn(of_2.high ^ key_[1][0]), in_turn(of_2.low), in_turn(of_0.low ^ key_[1][1]), Narrow{}}};
  }

  // AVX-512 has the registers to hold the keys for several states.
  SHOAL_INLINE Round round(int number, Factors factors) const {
    const auto held = [](auto x) SHOAL_INLINE_LAMBDA { return wide ? in_turn(x) : x; };
    return {factors, held(key_[number][0]), held(key_[number][1]), number == philox_rounds - 1};
  }

  static SHOAL_INLINE void apply(Round round, State& state) {
    Product of_0 = product(state.word[0], round.factors.of_0);
    Product of_2 = product(state.word[2], round.factors.of_2);
    // A shift and a shuffle go to different units.
    if (wide && !round.last) of_0.high = Narrow(Vector<std::uint64_t>(of_0.low) >> 32);
    state.word[0] = mixed(of_2.high, state.word[1], round.key_0, round.last);
    state.word[2] = mixed(of_0.high, state.word[3], round.key_2, round.last);
    state.word[1] = in_turn(of_2.low);
    state.word[3] = in_turn(of_0.low);
  }

  static SHOAL_INLINE void store(const State& state, std::uint32_t* to) {
    const Narrow(&word)[4] = state.word;
#if SHOAL_VECTOR_BYTES == 16
    vst4q_u32(to, (uint32x4x4_t{{word[0], word[1], word[2], word[3]}}));
#else
    constexpr int width = elements_of<Narrow>;
    if constexpr (wide) {
      store_lanes(to, pick<0, 1, 0, 1>(word[0], word[2]));
      store_lanes(to + width, pick<2, 3, 2, 3>(word[0], word[2]));
    } else {
      const Narrow front_01 = pick<0, 1, 0, 1>(word[0], word[1]);  // of the blocks in lanes 0 and 1
      const Narrow front_23 = pick<2, 3, 2, 3>(word[0], word[1]);
      const Narrow back_01 = pick<0, 2, 0, 2>(word[2], word[3]);
      const Narrow back_23 = pick<1, 3, 1, 3>(word[2], word[3]);
      store_lanes(to, pick<0, 2, 0, 2>(front_01, back_01));
      store_lanes(to + width, pick<1, 3, 1, 3>(front_01, back_01));
      store_lanes(to + 2 * width, pick<0, 2, 0, 2>(front_23, back_23));
      store_lanes(to + 3 * width, pick<1, 3, 1, 3>(front_23, back_23));
    }
#endif
  }

 private:
  static constexpr bool wide = SHOAL_VECTOR_BYTES == 64;

  struct Product {
    Narrow high;
    Narrow low;
  };

  static SHOAL_INLINE std::uint64_t second_product(const Stream& stream) {
    const auto first_high = static_cast<std::uint32_t>(std::uint64_t{philox_factor_2} * stream.iteration >> 32);
    return std::uint64_t{philox_factor_0} * (first_high ^ stream.purpose ^ stream.key.low);
  }

#if SHOAL_VECTOR_BYTES == 16
  static SHOAL_INLINE Product product(Narrow words, Integers factors) {
    const auto front = uint32x4_t(vmull_u32(vget_low_u32(words), vget_low_u32(uint32x4_t(factors))));
    const auto back = uint32x4_t(vmull_high_u32(words, uint32x4_t(factors)));
    return {vuzp2q_u32(front, back), vuzp1q_u32(front, back)};
  }
#else
  // Of every four lanes: a[a0], a[a1], b[b0], b[b1]. As floats, that is one instruction.
  template <int a0, int a1, int b0, int b1>
  static SHOAL_INLINE Narrow pick(Narrow a, Narrow b) {
    constexpr int selector = a0 | a1 << 2 | b0 << 4 | b1 << 6;
    return Narrow(pick_floats<selector>(Floats(a), Floats(b)));
  }

  static SHOAL_INLINE Product product(Narrow words, Integers factors) {
    const auto even = Narrow(low_product(Integers(words), factors));
    if constexpr (wide) {
      return {pick<1, 0, 3, 2>(even, even), even};
    } else {
      const auto odd = Narrow(low_product(Integers(Vector<std::uint64_t>(words) >> 32), factors));
      return {pick<1, 3, 1, 3>(even, odd), pick<0, 2, 0, 2>(even, odd)};
    }
  }
#endif

  static SHOAL_INLINE Narrow mixed(Narrow high, Narrow word, Narrow key, [[maybe_unused]] bool last) {
#if SHOAL_VECTOR_BYTES == 64
    // The last round spares each lane's other half, which is the block's next word.
    constexpr int odd_parity = 0x96;
    return in_turn(
        Narrow(last ? _mm512_mask_ternarylogic_epi32(Integers(high), 0x5555, Integers(word), Integers(key), odd_parity)
                    : _mm512_ternarylogic_epi32(Integers(word), Integers(high), Integers(key), odd_parity)));
#else
    return in_turn(high ^ in_turn(word ^ key));
#endif
  }

  Narrow key_[philox_rounds][2];  // in the first three rounds, with the constant word that it is mixed with
};

// After this the compiler reads the object from memory again, where it is needed: Philox's states take the registers.
template <class T>
SHOAL_INLINE void forget_contents(const T*& object) {
  asm volatile("" : "+r"(object) : "m"(*object));
}

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
