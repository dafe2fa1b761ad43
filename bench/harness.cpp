#include "harness.hpp"

#include <stdexcept>

namespace shoal::bench {
namespace {

std::map<std::string, std::string> causes_of_failure;

}  // namespace

benchmark::internal::Benchmark* add_benchmark(const std::string& name, std::function<void(benchmark::State&)> body,
                                              Clock clock) {
  const auto guarded = [name, body = std::move(body)](benchmark::State& state) {
    try {
      body(state);
    } catch (const std::exception& error) {
      causes_of_failure[name] = error.what();
      state.SkipWithError(error.what());
    }
  };
  auto* added = benchmark::RegisterBenchmark(name.c_str(), guarded)->Unit(benchmark::kMicrosecond);
  return clock == Clock::real ? added->UseRealTime() : added->UseManualTime();
}

const std::map<std::string, std::string>& failures() { return causes_of_failure; }

void require(bool holds, const char* expectation) {
  if (!holds) throw std::runtime_error(std::string("wrong answer: expected ") + expectation);
}

benchmark::Counter per_second(double amount) { return {amount, benchmark::Counter::kIsIterationInvariantRate}; }

}  // namespace shoal::bench
