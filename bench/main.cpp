#include <shoal/listing.hpp>

#include "harness.hpp"
#include "summary.hpp"

int main(int argc, char** argv) {
  using namespace shoal::bench;
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::AddCustomContext("shoal", shoal::version());
  benchmark::AddCustomContext("instruction_set", shoal::instruction_sets().back());

  add_run_benchmarks();
  add_primitive_benchmarks();
  add_stream_benchmarks();

  SummaryReporter reporter;
  const bool any_ran = benchmark::RunSpecifiedBenchmarks(&reporter) > 0;
  benchmark::Shutdown();
  return any_ran && !any_benchmark_failed() ? 0 : 1;
}
