// The table of speed figures, from made-up measurements.
#include "targets.hpp"

#include <string>

#include "names.hpp"
#include "testing.hpp"
#include "workloads.hpp"

namespace {

using namespace shoal::bench;

void set_rate(Measurements& made, const Workload& workload, const std::string& way, double rate, int threads = 1) {
  made.counters[workload.name() + "/" + way] = {{evaluation_rate, {rate}}, {threads_used, {1.0 * threads}}};
}

// The cell after `what` in the first row that has it.
std::string figure(const Measurements& made, const std::string& what) {
  const std::string tables = target_tables(made);
  const std::size_t at = tables.find(what);
  REQUIRE(at != std::string::npos);
  const std::size_t start = tables.find('|', at);
  return tables.substr(start, tables.find('\n', at) - start);
}

// PSO is 16 times pagmo's faster variant, and ABC 64 times.
Measurements against_pagmo() {
  Measurements made;
  for (const Workload& workload : workloads(Group::peers)) {
    set_rate(made, workload, "seq", 64);
    set_rate(made, workload, "pagmo", 1);
    if (workload.algorithm == "pso") set_rate(made, workload, "pagmo:generational", 4);
  }
  return made;
}

}  // namespace

TEST_CASE("the headline compares with pagmo's faster variant, and leaves incremental ABC out") {
  Measurements made = against_pagmo();
  set_rate(made, workloads(Group::incremental)[0], "seq", 199);
  set_rate(made, workloads(Group::incremental)[0], "pagmo", 1);
  CHECK(figure(made, "mean of 12 cases") == "| 32.0 |");
  CHECK(figure(made, "6 PSO cases") == "| 16.0 |");
  CHECK(figure(made, "least of the 12") == "| 16.0 |");
  CHECK(figure(made, "only changed terms") == "| 199.0 |");
}

TEST_CASE("a ratio is the median of those within the rounds that both sides have") {
  Measurements made;
  const std::string name = workloads(Group::incremental)[0].name();
  made.counters[name + "/seq"][evaluation_rate] = {300, 600, 100, 1};
  made.counters[name + "/pagmo"][evaluation_rate] = {1, 2, 2};
  CHECK(figure(made, "only changed terms") == "| 300.0 |");
}

TEST_CASE("a figure with a case that is missing or failed is not given") {
  Measurements made = against_pagmo();
  const std::string name = "run/abc/rastrigin/d:30/n:60/seq";
  made.failures[name] = "a|b";
  CHECK(figure(made, "mean of 12 cases") == "| not measured: " + name + " failed: a/b |");
  made.failures.clear();
  made.counters.erase(name);
  CHECK(figure(made, "mean of 12 cases") == "| not measured: " + name + " did not run |");
  made.absences["/evosax"] = "not installed";
  CHECK(figure(made, "over evosax's") == "| not measured: not installed |");
}

TEST_CASE("a back end is compared on as many threads as it used") {
  Measurements made;
  for (const Workload& workload : workloads(Group::arithmetic)) {
    set_rate(made, workload, "seq", 12);
    set_rate(made, workload, "openmp", 90, 8);
    set_rate(made, workload, "openmp:2", 21, 2);
    set_rate(made, workload, "thrust:cpu", workload.algorithm == "woa" ? 14 : 21, 2);
    set_rate(made, workload, "kokkos:cpu", 10);
  }
  CHECK(figure(made, "`thrust`'s time") == "| 1.50 |");
  CHECK(figure(made, "`kokkos`'s time") == "| 1.20 |");
  set_rate(made, workloads(Group::arithmetic)[0], "kokkos:cpu", 10, 3);
  CHECK(figure(made, "`kokkos`'s time").find("not measured: neither seq nor openmp ran") != std::string::npos);
}

TEST_CASE("a library's own form is shown by its slowest algorithm, and each algorithm is listed") {
  Measurements made;
  for (const Workload& workload : workloads(Group::arithmetic)) {
    set_rate(made, workload, "thrust:cpu:tiles", 12);
    set_rate(made, workload, "thrust:cpu:own", workload.algorithm == "woa" ? 2 : 6);
    set_rate(made, workload, "kokkos:cpu:tiles", 12);
    set_rate(made, workload, "kokkos:cpu:own", 4);
  }
  CHECK(figure(made, "`thrust` on one thread") == "| 6.00 |");
  CHECK(figure(made, "`kokkos` on one thread") == "| 3.00 |");
  CHECK(figure(made, "`apo/rastrigin/d:256/n:512`") == "| 2.00 |");
}

TEST_CASE("large swarms are shown by their state, and by the cost of a coordinate") {
  Measurements made;
  made.counters["process/memory/pso/sphere/d:1000/n:10000/seq"][peak_bytes] = {169e6};
  made.counters["process/memory/apo/sphere/d:1000/n:10000/seq"][peak_bytes] = {484e6};
  for (const Workload& workload : workloads(Group::growth)) {
    set_rate(made, workload, "seq", workload.dim == 10'000 ? 10 : 140);
  }
  CHECK(figure(made, "PSO's peak") == "| 0.50 |");
  CHECK(figure(made, "APO's peak") == "| 2.00 |");
  CHECK(figure(made, "grows tenfold") == "| 1.40 |");
}

TEST_CASE("few variables are set against PSO at the same size") {
  Measurements made;
  for (const Workload& workload : workloads(Group::few_variables)) {
    set_rate(made, workload, "seq", workload.algorithm == "pso" ? workload.dim : workload.algorithm == "apo" ? 4 : 2);
  }
  CHECK(figure(made, "protoPSO's evaluation") == "| 4.00 |");
  CHECK(figure(made, "That of APO's") == "| 2.00 |");
  CHECK(figure(made, "at D = 30") == "| 15.0 |");
}

TEST_CASE("threads are shown by their worst case") {
  Measurements made;
  for (const Workload& workload : workloads(Group::arithmetic)) {
    set_rate(made, workload, "openmp:2", workload.algorithm == "cmaes" ? 15 : 19);
    set_rate(made, workload, "seq:twice", 20);
  }
  for (const StudySize& size : study_sizes()) made.counters[size_prefix + size.label()][over_seq] = {size.dim / 512.0};
  for (const ManyRuns& search : many_runs()) {
    made.counters[many_runs_prefix + search.label + "/seq"][run_rate] = {10};
    made.counters[many_runs_prefix + search.label + "/openmp"][run_rate] = {search.label == "pso/d:2/n:32" ? 12.0
                                                                                                           : 18.0};
  }
  CHECK(figure(made, "share of that limit") == "| 0.75 |");
  CHECK(figure(made, "without `--threads`") == "| 2.00 |");
  CHECK(figure(made, "32 particles") == "| 1.20 |");
  CHECK(figure(made, "The same for `auto`") == "| 1.80 |");
}
