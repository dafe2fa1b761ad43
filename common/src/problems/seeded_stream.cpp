#include "seeded_stream.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include <shoal/detail/kernel/maths.hpp>
#include <shoal/detail/kernel/random/philox.hpp>

namespace shoal::detail {
namespace {

// Keeps these draws apart from a search's, which is often given the same seed.
constexpr std::uint64_t problem_key = 0x70726F626C656D73;

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

double SeededStream::uniform() {
  const Words words = philox({{drawn_++, static_cast<std::uint32_t>(use_), 0, 0}}, key_of(seed_ ^ problem_key));
  return static_cast<double>((std::uint64_t{words[0]} << 21) | (words[1] >> 11)) * 0x1p-53;
}

double SeededStream::normal() {
  const double radius = sqrt(-2 * log(1 - uniform()));
  return radius * cos_pi(2 * uniform());
}

std::vector<double> SeededStream::inner_point(const Bounds& bounds) {
  std::vector<double> point(bounds.dim());
  for (int j = 0; j < bounds.dim(); ++j) {
    const double share = 0.1 + 0.8 * uniform();
    point[j] = clamp((1 - share) * bounds.lower[j] + share * bounds.upper[j], bounds.lower[j], bounds.upper[j]);
  }
  return point;
}

// Gram-Schmidt on normal draws, which favours no direction.
std::vector<double> SeededStream::orthogonal_matrix(int dim) {
  std::vector<double> matrix(dim * dim);
  for (int i = 0; i < dim; ++i) {
    const std::span row = std::span(matrix).subspan(i * dim, dim);
    std::ranges::generate(row, [&] { return normal(); });
    for (int k = 0; k < i; ++k) {
      const std::span earlier = std::span(matrix).subspan(k * dim, dim);
      const double overlap = dot(row, earlier);
      for (int j = 0; j < dim; ++j) row[j] -= overlap * earlier[j];
    }
    const double length = sqrt(dot(row, row));
    for (double& entry : row) entry /= length;
  }
  return matrix;
}

std::vector<int> SeededStream::permutation(int size) {
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  for (int left = size; left > 1; --left) std::swap(order[left - 1], order[static_cast<int>(uniform() * left)]);
  return order;
}

}  // namespace shoal::detail
