// What is timed, and on what.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <shoal/options.hpp>
#include <shoal/problem.hpp>

namespace shoal::bench {

struct Workload {
  std::string algorithm;
  std::string function;
  int dim = 0;
  int population = 0;
  int iterations = 0;
  bool against_pagmo = false;
  int rows_moved = 0;  // for a swarm beyond the caches: the rows that one evaluation has to read or write

  std::string name() const;  // run/<algorithm>/<problem>/d:<D>/n:<N>
  Problem problem() const;
  Options options(const Place& place) const;
};

const std::vector<Workload>& workloads();

struct Implementation {
  std::string name;  // such as seq or thrust:cpu
  Place place;
};

// Every usable back end and device but the emulator, whose times mean nothing.
const std::vector<Implementation>& implementations();

// Parameters under which the algorithm evaluates every trial in full.
std::map<std::string, std::string> full_evaluations(const std::string& algorithm);

}  // namespace shoal::bench
