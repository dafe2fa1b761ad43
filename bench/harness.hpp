// What all benchmarks share: real time, the counters' names, and failing on a wrong answer.
#pragma once

#include <functional>
#include <string>

#include <benchmark/benchmark.h>

namespace shoal::bench {

struct Workload;

inline constexpr const char* evaluation_rate = "evaluations_per_second";
inline constexpr const char* byte_rate = "bytes_per_second";

// An exception from `body` fails the benchmark, and the program.
benchmark::internal::Benchmark* add_benchmark(const std::string& name, std::function<void(benchmark::State&)> body);
bool any_benchmark_failed();

// Throws unless the answer is right.
void require(bool holds, const char* expectation);

// A counter of `amount` in each pass of the timed loop, shown per second.
benchmark::Counter per_second(double amount);

void add_run_benchmarks();
void add_pagmo_benchmarks(const Workload& workload);
void add_primitive_benchmarks();
void add_stream_benchmarks();

}  // namespace shoal::bench
