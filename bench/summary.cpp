#include "summary.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <sstream>

#include "harness.hpp"
#include "workloads.hpp"

namespace shoal::bench {
namespace {

std::string line(const std::string& label, double ratio) {
  std::ostringstream text;
  text << "  " << std::left << std::setw(60) << label << std::right << std::setw(8) << std::fixed
       << std::setprecision(2) << ratio << '\n';
  return text.str();
}

double geometric_mean(const std::vector<double>& ratios) {
  double logarithms = 0;
  for (const double ratio : ratios) logarithms += std::log(ratio);
  return std::exp(logarithms / static_cast<double>(ratios.size()));
}

}  // namespace

// Of repetitions, the median counts; it is reported after them.
void SummaryReporter::ReportRuns(const std::vector<Run>& runs) {
  display_->ReportRuns(runs);
  for (const Run& run : runs) {
    if (run.run_type == Run::RT_Iteration || run.aggregate_name == "median") {
      counters_[run.run_name.function_name] = run.counters;
    }
  }
}

void SummaryReporter::Finalize() {
  display_->Finalize();
  // JSON or CSV keeps the standard output to itself.
  std::ostream& out = dynamic_cast<benchmark::ConsoleReporter*>(display_) != nullptr ? std::cout : std::cerr;
  compare_with_pagmo(out);
  compare_with_stream(out);
}

double SummaryReporter::measured(const std::string& name, const char* counter) const {
  const auto found = counters_.find(name);
  return found != counters_.end() && found->second.contains(counter) ? found->second.at(counter).value : 0;
}

void SummaryReporter::compare_with_pagmo(std::ostream& out) const {
  for (const Implementation& implementation : implementations()) {
    std::string lines;
    std::map<std::string, std::vector<double>> by_algorithm;
    std::vector<double> all;
    for (const Workload& workload : workloads()) {
      const auto rate = [&](const std::string& name) {
        return measured(workload.name() + "/" + name, evaluation_rate);
      };
      const double ours = rate(implementation.name);
      const double theirs = std::max(rate("pagmo"), rate("pagmo:generational"));
      if (ours == 0 || theirs == 0) continue;
      lines += line(workload.name(), ours / theirs);
      by_algorithm[workload.algorithm].push_back(ours / theirs);
      all.push_back(ours / theirs);
    }
    if (all.empty()) continue;
    out << "\nEvaluations per second of " << implementation.name << ", over those of single-threaded pagmo\n" << lines;
    if (by_algorithm.size() > 1) by_algorithm["all algorithms"] = all;
    for (const auto& [algorithm, ratios] : by_algorithm) {
      out << line("geometric mean, " + algorithm + " (cases: " + std::to_string(ratios.size()) + ")",
                  geometric_mean(ratios));
    }
  }
}

void SummaryReporter::compare_with_stream(std::ostream& out) const {
  const double limit = measured("stream/triad", byte_rate);
  std::string lines;
  for (const Workload& workload : workloads()) {
    const double rate = measured(workload.name() + "/seq", byte_rate);
    if (limit > 0 && rate > 0) lines += line(workload.name(), rate / limit);
  }
  if (!lines.empty()) out << "\nUnavoidable bytes per second of seq, over stream/triad's\n" << lines;
}

}  // namespace shoal::bench
