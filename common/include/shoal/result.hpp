#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <shoal/options.hpp>

namespace shoal {

enum class StopReason {
  running,
  iterations,
  evaluations,
  target,
  target_error,
  stall,
  time_limit,
  callback,
  interrupted,
  no_finite_value,  // the run ended, and every value it saw was NaN or infinite
};

std::string to_string(StopReason reason);

struct Result {
  // What was run.
  std::string algorithm;
  std::string problem;
  std::string data_source;  // see Problem
  int dim = 0;
  int population = 0;
  int islands = 1;
  Precision precision = Precision::f64;
  std::uint64_t seed = 0;
  std::string rng;

  // Where it really ran.
  std::string backend;
  Device device = Device::cpu;
  int threads = 1;
  int ranks = 1;
  std::string isa;      // empty where the CPU's tile kernels were not used
  std::string kernels;  // the form the back end chose, in words

  // The best point ever evaluated.
  double best_value = 0;
  std::vector<double> best_position;
  std::optional<double> error;  // how far best_value falls short of the known optimum
  bool feasible = true;
  double violation = 0;

  std::int64_t evaluations = 0;  // the initial population included
  std::int64_t iterations = 0;
  double seconds = 0;  // allocation, initialisation and transfers in; process and library start-up out
  StopReason stop_reason = StopReason::running;

  // The best feasible value after each of Record::at_evaluations (NaN if there was none). Counts past the end of the
  // run have the final value.
  std::vector<double> best_at;
  // The evaluation that first met each of Record::targets.
  std::vector<std::optional<std::int64_t>> evaluations_to;
};

}  // namespace shoal
