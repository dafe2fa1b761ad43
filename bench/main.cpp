#include <cstdio>
#include <fstream>
#include <iostream>

#include <shoal/listing.hpp>

#include "harness.hpp"
#include "targets.hpp"
#include "workloads.hpp"

namespace shoal::bench {
namespace {

void print_help() {
  std::puts(
      "shoal_bench [--command=PROGRAM] [--evosax=PYTHON] [--targets=FILE] [Google Benchmark's flags]\n"
      "  --command  the shoal command, to measure its start-up and peak memory\n"
      "  --evosax   a Python that has bench/peers/requirements.txt installed\n"
      "  --targets  where to write the table of speed targets, as Markdown\n"
      "scripts/speed gives these, and prints the table.\n");
  benchmark::PrintDefaultHelp();
}

// Removes the flag from the arguments, and returns its last value.
std::string take_flag(int& argc, char** argv, std::string_view flag) {
  std::string value;
  int kept = 1;
  for (int k = 1; k < argc; ++k) {
    if (std::string_view(argv[k]).starts_with(flag)) {
      value = argv[k] + flag.size();
    } else {
      argv[kept++] = argv[k];
    }
  }
  argc = kept;
  return value;
}

// Reports as usual, and keeps the counters.
class KeepingReporter : public benchmark::BenchmarkReporter {
 public:
  explicit KeepingReporter(Measurements& kept) : kept_(kept) {}

  bool ReportContext(const Context& context) override { return display_->ReportContext(context); }
  void Finalize() override { display_->Finalize(); }

  // Of repetitions, the median counts; it is reported after them.
  void ReportRuns(const std::vector<Run>& runs) override {
    display_->ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration && run.aggregate_name != "median") continue;
      for (const auto& [name, counter] : run.counters) kept_.counters[run.run_name.function_name][name] = counter.value;
    }
  }

 private:
  benchmark::BenchmarkReporter* display_ = benchmark::CreateDefaultDisplayReporter();  // lives as long as the program
  Measurements& kept_;
};

std::map<std::string, std::string> absences(bool has_command, bool has_evosax) {
  std::map<std::string, std::string> why;
  for (const BackendInfo& backend : backends()) {
    if (!backend.usable)
      why[std::string("/").append(implementation_name(backend.name, backend.device))] = backend.detail;
  }
#ifndef SHOAL_HAS_PAGMO
  why["/pagmo"] = "built without pagmo (Debian: libpagmo-dev)";
#endif
  if (!has_command) why["process/"] = "needs `--command`";
  if (!has_evosax) why["/evosax"] = "needs `scripts/speed --with-evosax`";
  return why;
}

}  // namespace
}  // namespace shoal::bench

int main(int argc, char** argv) {
  using namespace shoal::bench;
  const std::string command = take_flag(argc, argv, "--command=");
  const std::string python = take_flag(argc, argv, "--evosax=");
  const std::string targets = take_flag(argc, argv, "--targets=");
  benchmark::Initialize(&argc, argv, print_help);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  if (!targets.empty() && !std::ofstream(targets, std::ios::app)) {
    std::cerr << "cannot write " << targets << '\n';
    return 2;
  }
  benchmark::AddCustomContext("shoal", shoal::version());
  benchmark::AddCustomContext("instruction_set", shoal::instruction_sets().back());

  add_run_benchmarks();
  add_primitive_benchmarks();
  add_stream_benchmarks();
  add_limit_benchmarks();
  if (!command.empty()) add_command_benchmarks(command);
  if (!python.empty()) add_evosax_benchmarks(python);

  Measurements measurements{.counters = {}, .failures = {}, .absences = absences(!command.empty(), !python.empty())};
  KeepingReporter reporter(measurements);
  const bool any_ran = benchmark::RunSpecifiedBenchmarks(&reporter) > 0;
  benchmark::Shutdown();
  measurements.failures = failures();
  if (!targets.empty() && !(std::ofstream(targets) << target_tables(measurements) << std::flush)) {
    std::cerr << "cannot write " << targets << '\n';
    return 1;
  }
  return any_ran && failures().empty() ? 0 : 1;
}
