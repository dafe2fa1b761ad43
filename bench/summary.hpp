#pragma once

#include <map>
#include <ostream>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>

namespace shoal::bench {

// Reports as usual, and ends with ratios between the benchmarks of this one run.
class SummaryReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override { return display_->ReportContext(context); }
  void ReportRuns(const std::vector<Run>& runs) override;
  void Finalize() override;

 private:
  // Zero if the benchmark did not run, or failed.
  double measured(const std::string& name, const char* counter) const;
  void compare_with_pagmo(std::ostream& out) const;
  void compare_with_stream(std::ostream& out) const;

  benchmark::BenchmarkReporter* display_ = benchmark::CreateDefaultDisplayReporter();  // lives as long as the program
  std::map<std::string, benchmark::UserCounters> counters_;
};

}  // namespace shoal::bench
