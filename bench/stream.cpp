// The memory bandwidth of one core: the limit for swarms that outgrow the caches.
#include <algorithm>
#include <vector>

#include "harness.hpp"

namespace shoal::bench {
namespace {

constexpr std::size_t length = 15'000'000;  // the two arrays are as large as PSO's three at D = 1000, N = 10,000

// In place, as a swarm's update is. Writing to a third array would first read it, which the count would leave out.
#if defined(__x86_64__) && defined(__GLIBC__)
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void triad(double* __restrict sums, const double* __restrict terms, double factor) {
  for (std::size_t k = 0; k < length; ++k) sums[k] += factor * terms[k];
}

void time_triad(benchmark::State& state) {
  std::vector<double> sums(length, 0);
  const std::vector<double> terms(length, 1);
  for ([[maybe_unused]] auto pass : state) {
    triad(sums.data(), terms.data(), 3);
    benchmark::ClobberMemory();
  }
  const double expected = 3 * static_cast<double>(state.iterations());
  require(std::ranges::all_of(sums, [&](double sum) { return sum == expected; }), "every element to be updated");
  state.counters[byte_rate] = per_second(3 * sizeof(double) * length);
}

}  // namespace

void add_stream_benchmarks() { add_benchmark("stream/triad", time_triad); }

}  // namespace shoal::bench
