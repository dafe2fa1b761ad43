// The memory bandwidth of one core: the limit for swarms that outgrow the caches.
#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>
#include <span>

#include "harness.hpp"

namespace shoal::bench {
namespace {

constexpr std::size_t triad_length = 15'000'000;  // the two arrays are as large as PSO's three at D = 1000, N = 10,000

// In place, as a swarm's update is. Writing to a third array would first read it, which the count would leave out.
#if defined(__x86_64__) && defined(__GLIBC__)
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void triad(double* __restrict sums, const double* __restrict terms, double factor) {
  for (std::size_t k = 0; k < triad_length; ++k) sums[k] += factor * terms[k];
}

// A swarm's arrays ask for huge pages, so the limit gets them too.
auto on_huge_pages(std::size_t count) {
  constexpr std::size_t page = 2 << 20;
  const std::size_t bytes = (count * sizeof(double) + page - 1) / page * page;
  const auto release = [](double* numbers) { std::free(numbers); };
  std::unique_ptr<double, decltype(release)> block(static_cast<double*>(std::aligned_alloc(page, bytes)));
  if (!block) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(block.get(), bytes, MADV_HUGEPAGE);
#endif
  return block;
}

void time_triad(benchmark::State& state) {
  const auto block = on_huge_pages(2 * triad_length);
  const std::span sums(block.get(), triad_length);
  const std::span terms(block.get() + triad_length, triad_length);
  std::ranges::fill(sums, 0);
  std::ranges::fill(terms, 1);
  for ([[maybe_unused]] auto pass : state) {
    triad(sums.data(), terms.data(), 3);
    benchmark::ClobberMemory();
  }
  const double expected = 3 * static_cast<double>(state.iterations());
  require(std::ranges::all_of(sums, [&](double sum) { return sum == expected; }), "every element to be updated");
  state.counters[byte_rate] = per_second(3 * sizeof(double) * triad_length);
}

}  // namespace

void add_stream_benchmarks() { add_benchmark(triad_name, time_triad); }

}  // namespace shoal::bench
