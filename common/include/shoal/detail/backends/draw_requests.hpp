// For a team whose lanes make draws together: the streams that its next loop over coordinates will read.
#pragma once

#include <shoal/detail/kernel/random/draws.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

struct DrawRequest {
  Stream stream;
  std::uint32_t first_block;
  int first_word;  // within that block; 0 unless rows of one or two words share it

  static SHOAL_INLINE DrawRequest of(const Stream& stream, int individual, int dim) {
    const std::int64_t word = std::int64_t{individual} * draw_width(dim);
    return {stream, static_cast<std::uint32_t>(word >> 2), static_cast<int>(word & 3)};
  }

  // Makes the individual's block passed + b, as the b-th in `words`.
  SHOAL_INLINE void store_block(int passed, int b, std::uint32_t* words) const {
    Words made = block_of(stream, first_block + passed + b);
    SHOAL_UNROLL
    for (int k = 0; k < 4; ++k) words[4 * b + k] = made[k];
  }
};

// For a CPU, whose compiler vectorises this loop, and takes long over it.
template <class Request>
SHOAL_OUTLINE void store_blocks(Request request, int passed, int count, std::uint32_t* __restrict words) {
  for (int b = 0; b < count; ++b) request.store_block(passed, b, words);
}

// Once a rule is inlined the count is a constant, and each request lives in registers.
class DrawRequests {
 public:
  static constexpr int room = 4;

  SHOAL_INLINE int count() const { return count_; }
  SHOAL_INLINE void clear() { count_ = 0; }

  SHOAL_INLINE DrawRequest add(const Stream& stream, int individual, int dim) {
    DrawRequest request = DrawRequest::of(stream, individual, dim);
    if (count_ == 0) requests_[0] = request;
    if (count_ == 1) requests_[1] = request;
    if (count_ == 2) requests_[2] = request;
    if (count_ == 3) requests_[3] = request;
    ++count_;
    return request;
  }

  // Calls function(k, the k-th request) for each.
  SHOAL_HOST_OR_DEVICE
  template <class Function>
  SHOAL_INLINE void for_each(Function function) const {
    if (count_ > 0) function(0, requests_[0]);
    if (count_ > 1) function(1, requests_[1]);
    if (count_ > 2) function(2, requests_[2]);
    if (count_ > 3) function(3, requests_[3]);
  }

 private:
  DrawRequest requests_[room]{};
  int count_ = 0;
};

// A reader (kernel/thread_team.hpp) of words that a team has stored for the coordinates from *first on.
template <class Real>
struct StoredUniforms {
  const std::uint32_t* words;
  const int* first;

  SHOAL_INLINE Real operator()(int j) const { return uniform<Real>(words[j - *first]); }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
