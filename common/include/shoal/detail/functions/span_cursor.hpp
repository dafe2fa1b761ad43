#pragma once

#include <shoal/detail/kernel/span.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// Reads an array from the front.
template <class T>
struct SpanCursor {
  Span<T> all;
  int position = 0;

  SHOAL_INLINE bool at_end() const { return position == all.size(); }
  SHOAL_INLINE T next() { return all[position++]; }
  SHOAL_INLINE Span<T> next(int count) {
    position += count;
    return all.subspan(position - count, count);
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
