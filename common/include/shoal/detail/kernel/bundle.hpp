// Several vectors as one lane type, for terms with a long chain of dependent steps: each step is taken for all of them
// before the next, which hides its latency. There are no comparisons, since ?: cannot be overloaded.
#pragma once

#include <shoal/detail/kernel/lanes.hpp>

#if SHOAL_VECTOR_BYTES

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int bundle_size = 4;

template <class V>
struct Bundle {
  V vectors[bundle_size];
};

template <class V>
struct LaneTraits<Bundle<V>> {
  using Real = RealOf<V>;
  using Bits = Bundle<BitsOf<V>>;
};

template <class T>
inline constexpr bool is_bundle = false;
template <class V>
inline constexpr bool is_bundle<Bundle<V>> = true;

// A plain number is the same in every vector.
template <class T>
SHOAL_INLINE auto vector_at(T x, [[maybe_unused]] int k) {
  if constexpr (is_bundle<T>) {
    return x.vectors[k];
  } else {
    return x;
  }
}

template <class Make>
SHOAL_INLINE auto bundled(Make make) {
  return Bundle<decltype(make(0))>{{make(0), make(1), make(2), make(3)}};
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define SHOAL_BUNDLE_OPERATOR(sign)                                                                  \
  template <class A, class B>                                                                        \
    requires(is_bundle<A> || is_bundle<B>)                                                           \
  SHOAL_INLINE auto operator sign(A a, B b) {                                                        \
    return bundled([&](int k) SHOAL_INLINE_LAMBDA { return vector_at(a, k) sign vector_at(b, k); }); \
  }
// NOLINTEND(bugprone-macro-parentheses)
SHOAL_BUNDLE_OPERATOR(+)
SHOAL_BUNDLE_OPERATOR(-)
SHOAL_BUNDLE_OPERATOR(*)
SHOAL_BUNDLE_OPERATOR(&)
SHOAL_BUNDLE_OPERATOR(^)
SHOAL_BUNDLE_OPERATOR(<<)
SHOAL_BUNDLE_OPERATOR(>>)
#undef SHOAL_BUNDLE_OPERATOR

template <class To, class V>
SHOAL_INLINE To bit_copy(Bundle<V> from) {
  return bundled([&](int k) SHOAL_INLINE_LAMBDA { return bit_copy<decltype(vector_at(To{}, 0))>(from.vectors[k]); });
}

template <class V>
SHOAL_INLINE Bundle<V> fused(Bundle<V> a, Bundle<V> b, Bundle<V> c) {
  return bundled([&](int k) SHOAL_INLINE_LAMBDA { return in_turn(fused(a.vectors[k], b.vectors[k], c.vectors[k])); });
}

template <class V>
SHOAL_INLINE Bundle<V> round_even(Bundle<V> x) {
  return bundled([&](int k) SHOAL_INLINE_LAMBDA { return in_turn(round_even(x.vectors[k])); });
}

template <class V>
SHOAL_INLINE Bundle<V> sqrt(Bundle<V> x) {
  return bundled([&](int k) SHOAL_INLINE_LAMBDA { return sqrt(x.vectors[k]); });
}

}  // namespace shoal::detail::inline SHOAL_TARGET

#endif
