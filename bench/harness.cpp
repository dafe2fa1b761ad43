#include "harness.hpp"

#include <atomic>
#include <stdexcept>

namespace shoal::bench {
namespace {

std::atomic<bool> failed = false;

}  // namespace

benchmark::internal::Benchmark* add_benchmark(const std::string& name, std::function<void(benchmark::State&)> body) {
  const auto guarded = [body = std::move(body)](benchmark::State& state) {
    try {
      body(state);
    } catch (const std::exception& error) {
      failed = true;
      state.SkipWithError(error.what());
    }
  };
  return benchmark::RegisterBenchmark(name.c_str(), guarded)->UseRealTime()->Unit(benchmark::kMicrosecond);
}

bool any_benchmark_failed() { return failed; }

void require(bool holds, const char* expectation) {
  if (!holds) throw std::runtime_error(std::string("wrong answer: expected ") + expectation);
}

benchmark::Counter per_second(double amount) { return {amount, benchmark::Counter::kIsIterationInvariantRate}; }

}  // namespace shoal::bench
