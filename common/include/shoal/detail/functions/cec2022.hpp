// F1 to F12 of the CEC 2022 bound-constrained suite, from the description in cec2022_layout.hpp.
// Kumar, Price, Mohamed, Hadi and Suganthan, 2021.
#pragma once

#include <shoal/detail/functions/cec2022_basic.hpp>
#include <shoal/detail/functions/span_cursor.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// A block of rows at once: each coordinate is loaded once for all of them, and their sums do not wait for each other.
template <class V>
SHOAL_INLINE void rotate_block(Span<RealOf<V>> block, const V* in, int dim, V* out) {
  V sums[cec2022_block_rows];
  SHOAL_UNROLL
  for (V& sum : sums) sum = V{};
  for (int j = 0; j < dim; ++j) {
    SHOAL_UNROLL
    for (int row = 0; row < cec2022_block_rows; ++row) {
      sums[row] = fma(block[std::int64_t{j} * cec2022_block_rows + row], in[j], sums[row]);
    }
  }
  SHOAL_UNROLL
  for (int row = 0; row < cec2022_block_rows; ++row) out[row] = sums[row];
}

// The sum over a component's groups, of coordinates that have been rotated.
template <class V>
SHOAL_INLINE V cec2022_groups(SpanCursor<std::int32_t>& integers, SpanCursor<RealOf<V>>& reals, V* z) {
  V sum{};
  RotatedGroup<V> group{z, 0};
  for (int remaining = integers.next(); remaining > 0; --remaining) {
    const auto function = static_cast<BasicFunction>(integers.next());
    group = {group.coordinates + group.size, integers.next()};
    sum += basic_function(function, group, reals.next(group.size));
  }
  return sum;
}

// `shifted` is x less the component's shift.
template <class V>
SHOAL_INLINE V cec2022_component(SpanCursor<std::int32_t>& integers, SpanCursor<RealOf<V>>& reals, const V* shifted,
                                 int dim) {
  V z[cec2022_max_dim];
  if (integers.next() != 0) {
    for (int row = 0; row < dim; row += cec2022_block_rows) {
      rotate_block(reals.next(cec2022_block_rows * dim), shifted, dim, z + row);
    }
  } else {
    const RealOf<V> scale = reals.next();
    for (int j = 0; j < dim; ++j) z[j] = shifted[j] * scale;
  }
  return cec2022_groups(integers, reals, +z);
}

SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE V cec2022(const Catalogue<typename Point::Real>& catalogue, Point x) {
  using Real = typename Point::Real;
  SpanCursor<std::int32_t> integers{catalogue.integers};
  SpanCursor<Real> reals{catalogue.reals};
  const int dim = x.dim();
  const int components = integers.next();
  const Real minimum = reals.next();

  V weighted{};
  V weights{};
  V unweighted{};
  V nearest_distance = splat<V>(1);
  V at_centre{};
  for (int c = 0; c < components; ++c) {
    const Real factor = reals.next();
    const Real bias = reals.next();
    const Real decay = reals.next();
    Span<Real> shift = reals.next(dim);
    V shifted[cec2022_max_dim];
    for (int j = 0; j < dim; ++j) shifted[j] = x(j) - shift[j];
    const V value = fma(factor, cec2022_component(integers, reals, shifted, dim), bias);
    if (components == 1) return value + minimum;

    const V distance = sphere(RotatedGroup<V>{shifted, dim});
    const V weight = exp(decay * distance) / sqrt(distance);
    weighted = fma(weight, value, weighted);
    weights += weight;
    unweighted += value;
    at_centre = distance == V{} ? value : at_centre;
    nearest_distance = min(distance, nearest_distance);
  }
  // Far outside the box every weight underflows, and at a component's centre its weight is infinite.
  const V blend = weights == V{} ? unweighted / Real(components) : weighted / weights;
  return (nearest_distance == V{} ? at_centre : blend) + minimum;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
