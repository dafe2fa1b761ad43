// A CPU's team (kernel/thread_team.hpp): the lanes of a vector share one individual's coordinates.
#pragma once

#include <utility>

#include <shoal/detail/kernel/fold.hpp>
#include <shoal/detail/kernel/matrix.hpp>

#include "tile_functions.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// A thread's scratch: transposed rows, a window of words for each purpose, and a permutation.
class TileScratch {
 public:
  // Draws are made this many at a time, for as many individuals as that covers.
  static constexpr int window_blocks = 256;

  static std::size_t bytes(int dim) {
    return alignment + column_bytes(dim) + (purpose_count + 1) * window_words(dim) * 4;
  }

  TileScratch(std::byte* memory, int dim)
      : columns_(memory + (-reinterpret_cast<std::uintptr_t>(memory) & (alignment - 1))),
        words_(reinterpret_cast<std::uint32_t*>(columns_ + column_bytes(dim))),
        window_words_(window_words(dim)) {}

  template <class V>
  V* columns() const {
    return reinterpret_cast<V*>(columns_);
  }
  std::uint32_t* window(std::uint32_t purpose) const { return words_ + purpose * window_words_; }
  std::uint32_t* places() const { return window(purpose_count); }

 private:
  static constexpr std::size_t alignment = 64;
  static std::size_t padded(int dim) { return (static_cast<std::size_t>(dim) + 15) & ~std::size_t{15}; }
  static std::size_t column_bytes(int dim) { return padded(dim) * sizeof(Lanes<double>); }
  static std::size_t window_words(int dim) {
    return max<std::size_t>(padded(dim), 4 * window_blocks) + fill_overrun + 16;
  }

  std::byte* columns_;
  std::uint32_t* words_;
  std::size_t window_words_;
};

// A vector's worth of words as whole numbers, and as uniform draws.
template <class V>
SHOAL_INLINE V load_wholes(const std::uint32_t* words) {
#if SHOAL_VECTOR_BYTES
  if constexpr (sizeof(RealOf<V>) == 8) {
    return Doubles(load_widened(words) | Integers(splat<V>(0x1p52))) - 0x1p52;
  } else {
    return __builtin_convertvector(load_lanes<Vector<std::int32_t>>(words), V);
  }
#else
  return static_cast<V>(*words);
#endif
}

template <class V>
SHOAL_INLINE V load_uniforms(const std::uint32_t* words) {
#if SHOAL_VECTOR_BYTES
  if constexpr (sizeof(RealOf<V>) == 8) {
    return Doubles(load_widened(words) | Integers(splat<V>(0x1p20))) - 0x1p20;  // the last bit of 2^20 is worth 2^-32
  } else {
    return __builtin_convertvector(Vector<std::int32_t>(load_lanes<Vector<std::uint32_t>>(words) >> 8), V) * 0x1p-24F;
  }
#else
  return uniform<V>(*words);
#endif
}

// Serves one operation on a run of one island's items, so its streams differ only in their purpose.
template <class Real>
class TileTeam {
 public:
  using Value = Lanes<Real>;

  struct Uniforms {
    const std::uint32_t* words;
    SHOAL_INLINE Value operator()(int j) const { return load_uniforms<Value>(words + j); }
  };

  struct Places {
    const std::uint32_t* places;
    SHOAL_INLINE Value operator()(int j) const { return load_wholes<Value>(places + j); }
  };

  TileTeam(const TileScratch& scratch, int dim) : scratch_(scratch), dim_(dim) {}

  // Forgets another island's draws. New ones are made ahead for the individuals below `end`.
  SHOAL_INLINE void begin_run(int end) {
    end_ = end;
    SHOAL_UNROLL
    for (Window& window : windows_) window.count = 0;
  }

  template <class Function>
  SHOAL_INLINE void for_coordinates(Function function) const {
    std::ptrdiff_t j = 0;
    do {
      function(static_cast<int>(j));
      j += lane_count<Value>;
    } while (j < dim_);
  }
  SHOAL_INLINE Value load(const Row<Real>& row, int j) const {
    return load_lanes<Value>(row.cells.data() + row.first + j);
  }
  SHOAL_INLINE void store(const Row<Real>& row, int j, Value value) const {
    store_lanes(row.cells.data() + row.first + j, value);
  }
  SHOAL_INLINE Value index(int j) const {
    return counting(std::make_integer_sequence<int, lane_count<Value>>{}) + static_cast<Real>(j);
  }

  SHOAL_INLINE Uniforms uniforms(const Stream& stream, int i) { return {draws_of(stream, i, draw_width(dim_))}; }

  SHOAL_INLINE Words words(const Stream& stream, std::uint32_t i) {
    if (stream.purpose >= purpose_count) return block_of(stream, i);
    const std::uint32_t* block = draws_of(stream, static_cast<int>(i), 4);
    return {{block[0], block[1], block[2], block[3]}};
  }

  SHOAL_INLINE Places places(const Permutation& permutation) const {
    fill_places(permutation, scratch_.places());
    return {scratch_.places()};
  }

  template <class Function>
  SHOAL_INLINE void once(Function function) const {
    function();
  }
  template <class Operation, class Term>
  SHOAL_INLINE auto fold(int count, Operation combine, Term term) const {
    return fold_alone<decltype(term(0))>(count, combine, term);
  }

 private:
  // The draws of `count` individuals from `first` on.
  struct Window {
    int first;
    unsigned count;
  };

  template <int... k>
  static SHOAL_INLINE Value counting(std::integer_sequence<int, k...> /*lanes*/) {
    return Value{static_cast<Real>(k)...};
  }

  SHOAL_INLINE const std::uint32_t* draws_of(const Stream& stream, int i, int width) {
    Window& window = windows_[stream.purpose];
    std::uint32_t* words = scratch_.window(stream.purpose);
    if (static_cast<unsigned>(i - window.first) >= window.count) [[unlikely]] {
      const int first = width < 4 ? i & ~3 : i;  // on a block
      const int count = max(i + 1 - first, min(end_ - first, 4 * TileScratch::window_blocks / width));
      window = {first, static_cast<unsigned>(count)};
      Stream copy = stream;  // built only on this path
      fill_words(copy, static_cast<std::uint32_t>(std::int64_t{first} * width / 4), (count * width + 3) / 4, words);
    }
    return words + std::ptrdiff_t{i - window.first} * width;
  }

  TileScratch scratch_;
  int dim_;
  int end_ = 0;
  Window windows_[purpose_count]{};
};

}  // namespace shoal::detail::inline SHOAL_TARGET
