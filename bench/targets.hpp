// The project's speed targets, judged from the benchmarks of one run.
#pragma once

#include <map>
#include <string>

namespace shoal::bench {

struct Measurements {
  std::map<std::string, std::map<std::string, double>> counters;  // by benchmark, and then by counter
  std::map<std::string, std::string> failures;                    // the cause, by benchmark
  std::map<std::string, std::string> absences;  // why benchmarks did not run, by a part of their names
};

// Markdown: a table with a row for each target, and then the ratio of each case. A target is judged only if all its
// cases were measured.
std::string target_tables(const Measurements& measurements);

}  // namespace shoal::bench
