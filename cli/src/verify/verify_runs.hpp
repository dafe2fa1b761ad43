// Runs cases in many places and compares each, bit for bit, with one process of seq without vector instructions.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <shoal/result.hpp>
#include <shoal/state.hpp>

#include "verify_places.hpp"

namespace shoal::cli {

struct Outcome {
  Result result;
  State state;
};

Outcome run_to_outcome(const Problem& problem, const Options& options);
using Runner = std::function<Outcome(const Problem&, const Options&)>;

// The names of the fields that differ.
std::vector<std::string> differences(const Outcome& a, const Outcome& b);

struct Tally {
  Place place;
  int runs = 0;
  int different = 0;
  int most_threads = 0;  // that a run really used
};

struct Mismatch {
  std::string command_line;
  std::string what;
};

struct Verdict {
  int cases = 0;             // that were finished
  std::uint32_t digest = 0;  // of the reference outcomes
  std::vector<Tally> tallies;
  std::vector<Mismatch> mismatches;
};

// The runs in `places` are shared among `ranks`, if any. An interrupt ends the comparison after the current case.
Verdict compare_places(const std::vector<VerifyCase>& cases, const std::vector<Contender>& places,
                       const std::shared_ptr<Ranks>& ranks, const Runner& runner = run_to_outcome);

}  // namespace shoal::cli
