// Whole runs, allocation and the initial population included, except where a workload says otherwise.
#include <future>
#include <optional>
#include <thread>

#include <shoal/detail/thread_placement.hpp>
#include <shoal/run.hpp>

#include "harness.hpp"
#include "workloads.hpp"

namespace shoal::bench {
namespace {

// One way to run a workload.
struct Way {
  std::string name;
  Place place{};
  Precision precision = Precision::f64;
  bool twice = false;  // two independent runs at once: the most that two threads can gain on this machine
};

std::vector<Way> ways_to_run(const Workload& workload) {
  const Group group = workload.group;
  const bool on_two_threads = group == Group::arithmetic || group == Group::islands || group == Group::uneven;
  const bool on_every_backend = group == Group::peers || group == Group::arithmetic || group == Group::overhead;

  std::vector<Way> ways;
  for (const auto& [name, place] : implementations()) {
    const bool on_gpu = place.device == Device::gpu;
    if (name == "seq" || on_every_backend || (on_gpu && group != Group::uneven)) ways.push_back({name, place});
    if (name == "openmp" && on_two_threads)
      ways.push_back({"openmp:2", {.backend = name, .threads = 2, .exact_threads = true}});
    const auto add_form = [&ways, prefix = name + ":", place = place](const std::string& form, int threads) {
      ways.push_back(
          {prefix + form, {.backend = place.backend, .device = place.device, .threads = threads, .form = form}});
    };
    if (place.backend == "cuda_raw" && (on_every_backend || group == Group::bandwidth || group == Group::small_dim)) {
      if (workload.algorithm == "pso") add_form("three_kernels", 0);
      if (workload.algorithm == "apo") add_form("threads", 0);
    }
    if (!on_gpu && group == Group::arithmetic && (place.backend == "thrust" || place.backend == "kokkos")) {
      for (const char* form : {"tiles", "own"}) add_form(form, 1);
    }
  }
  if (on_two_threads) ways.push_back({.name = "seq:twice", .twice = true});
  if (group == Group::arithmetic) ways.push_back({.name = "seq:f32", .precision = Precision::f32});
  return ways;
}

struct TimedRun {
  Result result;
  std::int64_t evaluations = 0;  // those made on the clock
};

TimedRun run_twice_at_once(const Problem& problem, const Options& options) {
  detail::ThreadPlacement thread_placement;  // or the two may share a core, which would flatter openmp
  const auto run_as = [&](int thread) {
    thread_placement.place(thread, 2);
    return minimize(problem, options);
  };
  std::future<Result> other = std::async(std::launch::async, run_as, 1);
  const Result result = run_as(0);
  require(other.get().best_position == result.best_position, "one result from both runs");
  return {result, 2 * result.evaluations};
}

TimedRun run_after_set_up(benchmark::State& state, const Problem& problem, const Options& options) {
  state.PauseTiming();
  std::optional<Run> run(std::in_place, problem, options);
  run->step();
  const std::int64_t before = run->progress().evaluations;
  state.ResumeTiming();
  const Result result = run->finish();
  state.PauseTiming();
  run.reset();
  state.ResumeTiming();
  return {result, result.evaluations - before};
}

// The results of seq with every trial evaluated in full, made once for all the ways to run a workload.
using References = std::map<Precision, Result>;

void time_run(benchmark::State& state, const Workload& workload, const Way& way, References& references) {
  const Problem problem = workload.problem();
  Options options = workload.options(way.place);
  options.precision = way.precision;

  // After their last region, OpenMP's threads spin for some milliseconds on the core that the second run needs.
  if (way.twice) std::this_thread::sleep_for(std::chrono::milliseconds(30));
  TimedRun timed;
  for ([[maybe_unused]] auto pass : state) {
    if (way.twice) {
      timed = run_twice_at_once(problem, options);
    } else if (workload.group == Group::growth || workload.group == Group::bandwidth) {
      timed = run_after_set_up(state, problem, options);
    } else {
      timed.result = minimize(problem, options);
      timed.evaluations = timed.result.evaluations;
    }
  }
  const Result& result = timed.result;

  if (!references.contains(way.precision)) {
    const bool is_reference = way.name == "seq" && !workload.revises();
    options.place = {};
    options.parameters = full_evaluations(workload.algorithm);
    references[way.precision] = is_reference ? result : minimize(problem, options);
  }
  const Result& reference = references[way.precision];
  require(result.iterations == workload.iterations, "every iteration to be run");
  require(evaluate(problem, {result.best_position, workload.dim}, {}, way.precision)[0].value == result.best_value,
          "the best value to be the value at the best position");
  require(result.best_position == reference.best_position && result.evaluations == reference.evaluations,
          "the result of seq");
  require(way.place.threads == 0 || result.threads == way.place.threads, "as many threads as were asked for");

  const auto evaluations = static_cast<double>(timed.evaluations);
  state.counters[evaluation_rate] = per_second(evaluations);
  state.counters["best_value"] = result.best_value;
  state.counters[threads_used] = result.threads;
  if (workload.rows_moved > 0) {
    state.counters[byte_rate] = per_second(evaluations * workload.rows_moved * workload.dim * sizeof(double));
  }
}

}  // namespace

void add_run_benchmarks(const Workload& workload) {
  static std::map<std::string, References> by_workload;
  References& references = by_workload[workload.name()];
#ifdef SHOAL_HAS_PAGMO
  for (const Group group : {Group::peers, Group::incremental, Group::rotated, Group::covariance, Group::small_dim}) {
    if (workload.group == group) add_pagmo_benchmarks(workload);
  }
#endif
  for (const Way& way : ways_to_run(workload)) {
    add_benchmark(workload.name() + "/" + way.name, [&workload, way, &references](benchmark::State& state) {
      time_run(state, workload, way, references);
    });
  }
}

}  // namespace shoal::bench
