#include "targets.hpp"

#include <shoal/listing.hpp>

#include "target_sheet.hpp"

namespace shoal::bench {
namespace {

Cases cases_of(Cases cases, const std::vector<std::string>& algorithms) {
  std::erase_if(cases, [&](const Case& one) {
    return std::ranges::count(algorithms, one.label.substr(0, one.label.find_first_of(":/"))) == 0;
  });
  return cases;
}

// pagmo has two variants of PSO, and the faster counts.
Cases over_pagmo(TargetSheet& sheet, const std::string& title, Group group) {
  return sheet.list(title, workloads(group), [&](const Workload& workload) {
    double theirs = sheet.rate(workload, "pagmo");
    if (workload.algorithm == "pso") theirs = std::max(theirs, sheet.rate(workload, "pagmo:generational"));
    return sheet.rate(workload, "seq") / theirs;
  });
}

void add_peers(TargetSheet& sheet) {
  using enum Statistic;
  sheet.begin("One core");
  const Cases pagmo = over_pagmo(sheet, "`seq` over pagmo, every trial evaluated in full", Group::peers);
  sheet.add_figure("Rate over pagmo's, PSO and ABC: geometric mean of 12 cases", pagmo, mean);
  sheet.add_figure("The 6 PSO cases alone", cases_of(pagmo, {"pso"}), mean);
  sheet.add_figure("The 6 ABC cases alone", cases_of(pagmo, {"abc"}), mean);
  sheet.add_figure("The least of the 12", pagmo, least);
  const Cases evosax = sheet.compare("`seq` over evosax", workloads(Group::peers, {"pso"}), "seq", "evosax");
  sheet.add_figure("Rate over evosax's, PSO: geometric mean of 6 cases", evosax, mean);
  sheet.add_figure("The least of the 6", evosax, least);
  sheet.add_figure("L-SHADE's rate over that of pagmo's `sade`, rotated functions, D = 20: least",
                   over_pagmo(sheet, "L-SHADE over `sade` on CEC 2014's F4 and F9", Group::rotated), least);
  sheet.add_figure("CMA-ES's rate over pagmo's, D = 10, 40 and 200: least",
                   over_pagmo(sheet, "CMA-ES over pagmo's", Group::covariance), least);

  sheet.begin("Incremental");
  sheet.add_figure("ABC's rate over pagmo's, redoing only changed terms, D = 1000",
                   over_pagmo(sheet, "Incremental ABC over pagmo", Group::incremental), least);
}

void add_formulas(TargetSheet& sheet) {
  using enum Statistic;
  sheet.begin("Formulas");
  const auto rate_as = [&](Group group, Workload workload) {
    workload.group = group;
    return sheet.rate(workload, "seq");
  };
  const auto against_formula = [&](const std::string& title, Group group) {
    return sheet.list(title, workloads(group), [&](const Workload& workload) {
      return rate_as(group, workload) / rate_as(Group::formula, workload);
    });
  };
  sheet.add_figure("A PSO run's time on a formula over that on the function built in: greatest of 6 cases",
                   against_formula("A formula's time over the built-in function's", Group::built_in), greatest);
  sheet.add_figure("ABC's rate on a formula, redoing only changed terms over redoing all, D = 1000: least",
                   against_formula("ABC on a formula, incremental over full", Group::revised), least);
}

void add_small_dimensions(TargetSheet& sheet) {
  using enum Statistic;
  sheet.begin("Few variables");
  const auto over_pso = [&](const std::string& title, bool is_few) {
    std::vector<Workload> chosen = workloads(Group::few_variables, {"protopso", "apo", "lshade"});
    std::erase_if(chosen, [&](const Workload& workload) { return (workload.dim <= 8) != is_few; });
    return sheet.list(title, chosen, [&](Workload workload) {
      const double own = sheet.rate(workload, "seq");
      workload.algorithm = "pso";
      return sheet.rate(workload, "seq") / own;
    });
  };
  const Cases few = over_pso("An evaluation's time over PSO's, few variables", true);
  sheet.add_figure("The time of protoPSO's evaluation over PSO's, D = 2 to 8: greatest", cases_of(few, {"protopso"}),
                   greatest);
  sheet.add_figure("That of APO's", cases_of(few, {"apo"}), greatest);
  sheet.add_figure("That of L-SHADE's", cases_of(few, {"lshade"}), greatest);
  sheet.add_figure("That of protoPSO's at D = 30",
                   cases_of(over_pso("An evaluation's time over PSO's, D = 30", false), {"protopso"}), greatest);
  sheet.add_figure("PSO's rate over pagmo's, D = 2, 65,536 particles",
                   over_pagmo(sheet, "PSO in two dimensions over pagmo", Group::small_dim), least);
  const std::vector<Workload> islands = workloads(Group::islands);
  const Cases lanes = sheet.list("Islands of 32 over one swarm of as many whales", islands, [&](Workload workload) {
    const double split = sheet.rate(workload, "seq");
    workload.group = Group::one_island;
    return split / sheet.rate(workload, "seq");
  });
  sheet.add_figure("WOAmM, 256 islands of 32: rate over that of one swarm of 8192, least", lanes, least);
  sheet.add_figure("The same islands, `openmp` on two threads over `seq`: least",
                   sheet.compare("Islands of 32, two threads over `seq`", islands, "openmp:2", "seq"), least);
  sheet.add_figure("Its limit, two `seq` runs at once over one: least",
                   sheet.compare("Islands of 32, two runs at once over one", islands, "seq:twice", "seq"), least);
}

void add_many_runs(TargetSheet& sheet) {
  sheet.begin("Many runs");
  Cases gains;
  for (const ManyRuns& search : many_runs()) {
    const auto rate = [&](const char* backend) {
      return sheet.counter(many_runs_prefix + search.label + "/" + backend, run_rate);
    };
    gains.push_back(sheet.measure(search.label, [&] { return rate("openmp") / rate("seq"); }));
  }
  const std::string what =
      "`shoal run --runs " + std::to_string(many_runs_count) + "`, `openmp` on two threads over `seq`";
  sheet.list(what, gains);
  sheet.add_figure(what + ": PSO with 32 particles, least", cases_of(gains, {"pso"}), Statistic::least);
  sheet.add_figure("The same for `auto`", cases_of(gains, {"auto"}), Statistic::least);
}

void add_large_swarms(TargetSheet& sheet) {
  using enum Statistic;
  sheet.begin("Large swarms");
  const std::vector<Workload> large = workloads(Group::bandwidth);
  const Cases shares = sheet.list("Unavoidable bytes a second over the triad's", large, [&](const Workload& workload) {
    return sheet.counter(workload.name() + "/seq", byte_rate) / sheet.counter(triad_name, byte_rate);
  });
  sheet.add_figure("PSO's share of the triad's bandwidth, at 5 rows an evaluation", cases_of(shares, {"pso"}), least);
  sheet.add_figure("APO's share, at 4 rows", cases_of(shares, {"apo"}), least);

  const Cases peaks = sheet.list("Peak memory of `shoal run` over its allowance", large, [&](const Workload& workload) {
    const double state = 1.0 * workload.rows_kept * workload.population * workload.dim * sizeof(double);
    return sheet.counter(memory_prefix + workload.label() + "/seq", peak_bytes) / (1.2 * state + 50e6);
  });
  sheet.add_figure("PSO's peak memory over 1.2 × three matrices (240 MB) + 50 MB", cases_of(peaks, {"pso"}), greatest);
  sheet.add_figure("APO's peak memory over 1.2 × two matrices (160 MB) + 50 MB", cases_of(peaks, {"apo"}), greatest);

  const auto base_of = [](const Workload& workload) { return workloads(Group::growth, {workload.algorithm}).front(); };
  std::vector<Workload> grown = workloads(Group::growth);
  std::erase_if(grown, [&](const Workload& workload) { return workload.name() == base_of(workload).name(); });
  const Cases costs =
      sheet.list("Cost a coordinate over that at D = 1000, N = 4000", grown, [&](const Workload& workload) {
        const Workload base = base_of(workload);
        return sheet.rate(base, "seq") * base.dim / (sheet.rate(workload, "seq") * workload.dim);
      });
  sheet.add_figure("Cost a coordinate when N or D grows tenfold beyond the caches: greatest", costs, greatest);
}

void add_threads(TargetSheet& sheet) {
  using enum Statistic;
  sheet.begin("Threads");
  const std::vector<Workload> busy = workloads(Group::arithmetic);
  const Cases gains = sheet.compare("`openmp` on two threads over `seq`", busy, "openmp:2", "seq");
  sheet.add_figure("`openmp` on two threads over `seq`, D = 256, N = 512: least of the algorithms", gains, least);
  sheet.add_figure("Their limit, two `seq` runs at once over one: geometric mean",
                   sheet.compare("Two `seq` runs at once over one", busy, "seq:twice", "seq"), mean);
  sheet.add_figure("Two threads' share of that limit: least of the algorithms",
                   sheet.compare("Two threads over two `seq` runs at once", busy, "openmp:2", "seq:twice"), least);
  const auto time_over_seq = [&](const char* prefix, const std::string& label) {
    return sheet.measure(label, [&] { return sheet.counter(prefix + label, over_seq); });
  };
  Cases sizes;
  for (const StudySize& size : study_sizes()) sizes.push_back(time_over_seq(size_prefix, size.label()));
  sheet.add_figure("`openmp`'s time over `seq`'s without `--threads`, at the portability study's sizes: greatest",
                   sheet.list("`openmp`'s time over `seq`'s, at the portability study's sizes", sizes), greatest);
  sheet.add_figure("`openmp`'s time over `seq`'s, D = 2, N = 50: greatest",
                   sheet.compare("`openmp`'s time over `seq`'s, on threads of its choice", workloads(Group::overhead),
                                 "seq", "openmp"),
                   greatest);
  const Cases tiny{time_over_seq(small_threads_prefix, "built_in"), time_over_seq(small_threads_prefix, "lambda")};
  sheet.add_figure("The time with `--threads 4` over `seq`'s, D = 2, N = 50: greatest",
                   sheet.list("Four threads named for a tiny problem, over `seq`'s time", tiny), greatest);
  const std::vector<Workload> uneven = workloads(Group::uneven);
  sheet.add_figure("A slow, uneven objective: two threads over one",
                   sheet.compare("An uneven objective, two threads over one", uneven, "openmp:2", "seq"), least);
  sheet.add_figure("Its limit, two `seq` runs at once over one",
                   sheet.compare("An uneven objective, two runs at once over one", uneven, "seq:twice", "seq"), least);
}

// The back end's time over that of seq or openmp on as many threads as it really used.
Case over_native(const TargetSheet& sheet, const Workload& workload, const std::string& way) {
  std::string label = workload.label();
  Case measured = sheet.measure("", [&] {
    const double threads = sheet.counter(workload.name() + "/" + way, threads_used);
    label = workload.label() + " threads:" + std::to_string(std::lround(threads));
    for (const char* native : {"seq", "openmp", "openmp:2"}) {
      const std::string name = workload.name() + "/" + native;
      if (sheet.ran(name) && sheet.counter(name, threads_used) == threads) {
        return sheet.rate(workload, native) / sheet.rate(workload, way);
      }
    }
    throw NotMeasured("neither seq nor openmp ran " + label);
  });
  measured.label = label;
  return measured;
}

void add_backends(TargetSheet& sheet) {
  using enum Statistic;
  sheet.begin("Back ends");
  for (const std::string backend : {"thrust", "kokkos"}) {
    for (const Group group : {Group::arithmetic, Group::overhead}) {
      Cases cases;
      for (const Workload& workload : workloads(group)) cases.push_back(over_native(sheet, workload, backend + ":cpu"));
      const std::string what = "`" + backend + "`'s time over `seq`'s or `openmp`'s on as many threads, " +
                               (group == Group::arithmetic ? "D = 256, N = 512" : "D = 2, N = 50");
      sheet.add_figure(what + ": greatest", sheet.list(what, cases), greatest);
    }
    const std::string what =
        "`" + backend + "` on one thread, D = 256, N = 512: the time of the form `own` over that of `tiles`";
    sheet.add_figure(what + ", greatest",
                     sheet.compare(what, workloads(Group::arithmetic), backend + ":cpu:tiles", backend + ":cpu:own"),
                     greatest);
  }

  const Cases gains = sheet.compare("f32 over f64", workloads(Group::arithmetic), "seq:f32", "seq");
  sheet.add_figure("f32's rate over f64's: least of PSO, APO and WOAmM", cases_of(gains, {"pso", "apo", "woamm"}),
                   least);
  sheet.add_figure("Least of the other five", cases_of(gains, {"protopso", "woa", "abc", "lshade", "cmaes"}), least);

  Cases starts;
  for (const auto& [name, place] : implementations()) {
    if (place.device != Device::cpu) continue;
    const std::string benchmark = start_up_prefix + name;
    starts.push_back(sheet.measure(name, [&] {
      return sheet.counter(start_up_prefix + std::string("true"), start_rate) / sheet.counter(benchmark, start_rate);
    }));
  }
  sheet.add_figure("The time of the least `shoal run` over that of `/bin/true`: greatest of the CPU back ends",
                   sheet.list("Start-up over `/bin/true`'s", starts), greatest);
}

void add_limits(TargetSheet& sheet) {
  sheet.begin("Machine");
  const auto note = [&](const std::string& what, const char* benchmark, const char* counter) {
    sheet.add_figure(what, {sheet.measure(benchmark, [&] { return sheet.counter(benchmark, counter) / 1e9; })},
                     Statistic::least);
  };
  note("256-bit instructions that one core issues in a nanosecond", vector_units_name, item_rate);
  note("512-bit ones", wide_units_name, item_rate);
  note("The triad's bandwidth on one core, GB/s", triad_name, byte_rate);
  note("Bandwidth from one core's cache to another's, GB/s", handover_name, byte_rate);
}

void add_cuda_forms(TargetSheet& sheet) {
  sheet.begin("GPU");
  const auto compare = [&](const std::string& algorithm, const std::string& form) {
    std::vector<Workload> chosen;
    for (const Group group : {Group::overhead, Group::peers, Group::arithmetic, Group::small_dim, Group::bandwidth}) {
      for (const Workload& workload : workloads(group, {algorithm})) chosen.push_back(workload);
    }
    const std::string what = "`cuda_raw`'s own form of `" + algorithm + "` over the paper's `" + form + "`";
    sheet.add_figure(what + ": geometric mean", sheet.compare(what, chosen, "cuda_raw:gpu", "cuda_raw:gpu:" + form),
                     Statistic::mean);
  };
  compare("pso", "three_kernels");
  compare("apo", "threads");
}

}  // namespace

std::string target_tables(const Measurements& measurements) {
  TargetSheet sheet(measurements);
  add_peers(sheet);
  add_formulas(sheet);
  add_small_dimensions(sheet);
  add_many_runs(sheet);
  add_large_swarms(sheet);
  add_threads(sheet);
  add_backends(sheet);
  add_cuda_forms(sheet);
  add_limits(sheet);
  return "In f64 unless a row says otherwise, on the instruction set `" + instruction_sets().back() + "`.\n\n" +
         sheet.text();
}

}  // namespace shoal::bench
