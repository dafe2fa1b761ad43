// Two limits of the machine as it is during the run. On a shared host both come and go.
#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <thread>
#include <vector>

#include <shoal/detail/thread_placement.hpp>

#include "harness.hpp"

namespace shoal::bench {
namespace {

#ifdef __x86_64__
constexpr std::int64_t rounds = 100'000;
constexpr int chains = 10;

// The cheapest vector instruction there is, in chains that never wait for each other. A macro, since a template cannot
// choose its instruction set.
#define SHOAL_DEFINE_COUNTER(name, isa, bytes)                               \
  __attribute__((target(isa))) std::int64_t name() {                         \
    using Counts [[gnu::vector_size(bytes)]] = std::int64_t;                 \
    Counts sums[chains]{};                                                   \
    for (std::int64_t round = 0; round < rounds; ++round) {                  \
      _Pragma("GCC unroll 10") for (Counts & sum : sums) {                   \
        sum += 1;                                                            \
        asm volatile("" : "+x"(sum));                                        \
      }                                                                      \
    }                                                                        \
    std::int64_t total = 0;                                                  \
    _Pragma("GCC unroll 10") for (const Counts& sum : sums) total += sum[3]; \
    return total;                                                            \
  }
SHOAL_DEFINE_COUNTER(count_in_256_bits, "avx2", 32)
SHOAL_DEFINE_COUNTER(count_in_512_bits, "avx512f", 64)
#undef SHOAL_DEFINE_COUNTER

template <auto count>
void time_vector_units(benchmark::State& state) {
  for ([[maybe_unused]] auto pass : state) require(count() == rounds * chains, "every addition to be made");
  state.counters[item_rate] = per_second(rounds * chains);
}
#endif

// Two threads take turns to change every line of a block, so each has to fetch it from the other's cache.
void time_handover(benchmark::State& state) {
  constexpr int turns = 200;
  using Line = std::array<std::int64_t, 8>;
  std::vector<Line> block(4096);
  for ([[maybe_unused]] auto pass : state) {
    detail::ThreadPlacement thread_placement;
    std::atomic<int> turn = 0;
    const auto take_turns = [&](int thread) {
      thread_placement.place(thread, 2);
      for (int own = thread; own < turns; own += 2) {
        while (turn.load() != own) std::this_thread::yield();
        for (Line& line : block) ++line[0];
        ++turn;
      }
    };
    const std::jthread other(take_turns, 1);
    take_turns(0);
  }
  require(std::ranges::all_of(block, [&](const Line& line) { return line[0] == turns * state.iterations(); }),
          "every turn to be taken");
  state.counters[byte_rate] = per_second(static_cast<double>(turns * block.size() * sizeof(Line)));
}

}  // namespace

void add_limit_benchmarks() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) add_benchmark(vector_units_name, time_vector_units<count_in_256_bits>);
  if (__builtin_cpu_supports("avx512f")) add_benchmark(wide_units_name, time_vector_units<count_in_512_bits>);
#endif
  add_benchmark(handover_name, time_handover);
}

}  // namespace shoal::bench
