// Google Benchmark results: rates beside pagmo's, the share of the memory bandwidth, and the primitives.
// Every ratio is taken within one file, and so within one run of one program.
#include <algorithm>
#include <tuple>

#include <shoal/detail/report/wording.hpp>
#include <shoal/detail/text.hpp>

#include "draft.hpp"

namespace shoal::detail::study {
namespace {

constexpr std::string_view whole_run = "run/";
constexpr const char* peer = "pagmo";

std::string backend_of(const std::string& implementation) { return implementation.substr(0, implementation.find(':')); }

// "PSO, rastrigin, D = 30, N = 128" for "run/pso/rastrigin/d:30/n:128".
std::string workload_label(const std::string& workload) {
  std::vector<std::string> parts;
  for (std::size_t start = workload.find('/') + 1, end = 0; start <= workload.size(); start = end + 1) {
    end = std::min(workload.find('/', start), workload.size());
    std::string part = workload.substr(start, end - start);
    if (part.starts_with("d:")) part.replace(0, 2, "D = ");
    if (part.starts_with("n:")) part.replace(0, 2, "N = ");
    parts.push_back(parts.empty() ? algorithm_title(part) : part);
  }
  return joined(parts);
}

struct Grid {
  std::vector<std::string> workloads;
  std::vector<std::string> implementations;
  std::map<std::pair<std::string, std::string>, const BenchmarkRecord*> cells;

  Grid(const BenchmarkFile& file, bool (*wanted)(const BenchmarkRecord&)) {
    const auto add = [](std::vector<std::string>& names, const std::string& name) {
      if (std::ranges::find(names, name) == names.end()) names.push_back(name);
    };
    for (const BenchmarkRecord& benchmark : file.benchmarks) {
      if (!wanted(benchmark)) continue;
      add(workloads, benchmark.workload);
      add(implementations, benchmark.implementation);
      cells[{benchmark.workload, benchmark.implementation}] = &benchmark;
    }
    // Interleaved runs come in any order. A shorter name goes first, so that sizes rise.
    std::ranges::sort(workloads, {}, [](const std::string& name) {
      return std::tuple(name.substr(0, name.find("/d:")), name.size(), name);
    });
    std::ranges::sort(implementations);
    std::ranges::stable_sort(implementations, {},
                             [](const std::string& name) { return place_of_backend(backend_of(name)); });
  }

  const BenchmarkRecord* at(const std::string& workload, const std::string& implementation) const {
    const auto found = cells.find({workload, implementation});
    return found == cells.end() ? nullptr : found->second;
  }

  // pagmo has two forms of some algorithms, and the faster one counts.
  const BenchmarkRecord* peer_at(const std::string& workload) const {
    const BenchmarkRecord* fastest = nullptr;
    for (const std::string& implementation : implementations) {
      const BenchmarkRecord* form = implementation.starts_with(peer) ? at(workload, implementation) : nullptr;
      if (form != nullptr && (fastest == nullptr || form->evaluations_per_second > fastest->evaluations_per_second)) {
        fastest = form;
      }
    }
    return fastest;
  }

  Table table(std::string caption, const auto& cell_of) const {
    Table made{std::move(caption), {"Workload"}};
    made.header.insert(made.header.end(), implementations.begin(), implementations.end());
    for (const std::string& workload : workloads) {
      std::vector<Cell>& row = made.rows.emplace_back(1, workload_label(workload));
      for (const std::string& implementation : implementations) {
        const BenchmarkRecord* benchmark = at(workload, implementation);
        row.push_back(benchmark == nullptr ? absent_cell() : cell_of(*benchmark));
      }
    }
    return made;
  }
};

bool is_run(const BenchmarkRecord& b) { return b.workload.starts_with(whole_run) && b.evaluations_per_second > 0; }
bool moves_bytes(const BenchmarkRecord& b) { return b.workload.starts_with(whole_run) && b.bytes_per_second > 0; }
bool is_stream(const BenchmarkRecord& b) { return b.workload.starts_with("stream") && b.bytes_per_second > 0; }
bool is_other(const BenchmarkRecord& b) { return !is_run(b) && !is_stream(b); }

std::string range_text(const Sample& sample, std::string (*text)(double)) {
  const auto [least, greatest] = std::ranges::minmax(sample);
  return text(least) == text(greatest) ? text(least) : text(least) + " to " + text(greatest);
}

// Returns what seq gains on the peer, in words; nothing without the peer.
std::string add_rates(const BenchmarkFile& file, Section& section) {
  const Grid runs(file, is_run);
  std::vector<Panel> panels;
  std::vector<Sample> gains;
  for (const std::string& workload : runs.workloads) {
    const BenchmarkRecord* ours = runs.at(workload, "seq");
    const BenchmarkRecord* theirs = runs.peer_at(workload);
    if (ours == nullptr || theirs == nullptr) continue;
    const std::string label = workload_label(workload);
    const std::size_t comma = std::min(label.find(", "), label.size());
    const auto k =
        static_cast<std::size_t>(std::ranges::find(panels, label.substr(0, comma), &Panel::title) - panels.begin());
    if (k == panels.size()) {
      panels.push_back({.title = label.substr(0, comma), .x = {.label = "times pagmo's rate"}});
      gains.emplace_back();
    }
    gains[k].push_back(*ours->evaluations_per_second / *theirs->evaluations_per_second);
    std::string name = label.substr(std::min(comma + 2, label.size()));
    for (const std::string_view word : {", D = ", ", N = "}) {
      if (const auto at = name.find(word); at != std::string::npos)
        name.replace(at, word.size(), word[2] == 'D' ? " " : "×");
    }
    panels[k].bars.push_back({name, gains[k].back(), ratio_text(gains[k].back())});
  }
  std::vector<std::string> parts;
  parts.reserve(panels.size());
  for (std::size_t k = 0; k < panels.size(); ++k) {
    parts.push_back(ratio_text(geometric_mean(gains[k])) + " with " + panels[k].title +
                    (gains[k].size() > 1 ? " (" + range_text(gains[k], ratio_text) + " over " +
                                               counted(std::ssize(gains[k]), "case") + ")"
                                         : ""));
  }
  section.add_figure(
      {"pagmo", "seq's evaluations a second as a multiple of pagmo's. One core each; sizes are D×N.", panels});
  section.add_table(runs.table(
      "Evaluations a second in whole runs; those marked steady leave out set-up. Beside each rate is its multiple of "
      "pagmo's faster form, where pagmo ran the same workload, or for L-SHADE its sade on a like function.",
      [&](const BenchmarkRecord& benchmark) {
        const BenchmarkRecord* theirs = runs.peer_at(benchmark.workload);
        const bool compared = theirs != nullptr && !benchmark.implementation.starts_with(peer);
        return Cell(abridged(*benchmark.evaluations_per_second),
                    compared ? ratio_text(*benchmark.evaluations_per_second / *theirs->evaluations_per_second) : "");
      }));
  Table values = runs.table("Best values found in those runs.", [](const BenchmarkRecord& benchmark) {
    return benchmark.best_value ? Cell(rounded(*benchmark.best_value)) : absent_cell();
  });
  if (!values.rows.empty()) section.add_folded("The best values found in those runs", std::move(values));
  return listed(parts);
}

// The stream loop of the same implementation. The plain loop runs on one core, so it is the limit for seq alone.
std::optional<double> bandwidth_limit(const BenchmarkFile& file, const std::string& implementation) {
  for (const BenchmarkRecord& stream : file.benchmarks) {
    const bool own = stream.implementation.empty() ? implementation == "seq" : stream.implementation == implementation;
    if (is_stream(stream) && own) return stream.bytes_per_second;
  }
  return std::nullopt;
}

// Returns the shares in words; nothing if there are none.
std::string add_bandwidth(const BenchmarkFile& file, Section& section) {
  const Grid large(file, moves_bytes);
  std::map<std::string, Sample> shares;
  section.add_table(
      large.table("Memory traffic of large swarms. The bytes that an algorithm cannot avoid moving, and their share of "
                  "what a STREAM "
                  "triad loop moved on the same cores in the same run, where one was timed.",
                  [&](const BenchmarkRecord& benchmark) {
                    Cell cell(rounded(*benchmark.bytes_per_second / 1e9) + " GB/s");
                    if (const auto limit = bandwidth_limit(file, benchmark.implementation)) {
                      shares[benchmark.implementation].push_back(*benchmark.bytes_per_second / *limit);
                      cell.note = percent_text(*benchmark.bytes_per_second / *limit) + " of " + rounded(*limit / 1e9);
                    }
                    return cell;
                  }));
  std::vector<std::string> parts;
  for (const std::string& name : large.implementations) {
    if (shares.contains(name)) parts.push_back(range_text(shares[name], percent_text) + " on " + name);
  }
  return listed(parts);
}

}  // namespace

void add_benchmarks(const Analysis& analysis, Section& section, Findings& findings) {
  bool has_peer = false;
  bool has_bandwidth = false;
  for (const BenchmarkFile& file : analysis.results.benchmark_files) {
    findings.gaps.insert(findings.gaps.end(), file.omissions.begin(), file.omissions.end());
    if (file.benchmarks.empty()) continue;
    const auto lead = [&](const std::string& topic) {
      return analysis.on_machine(topic, file.machine) + (file.machine.empty() ? " (" + file.name + ")." : ".");
    };
    section.add(Heading{analysis.on_machine("Benchmarks in " + file.name, file.machine)});
    if (file.machine.empty())
      section.add_text("This file was not in one machine's folder, so its hardware is not known.");
    if (const std::string gains = add_rates(file, section); !gains.empty()) {
      has_peer = true;
      findings.points.push_back(
          {lead("Against pagmo"),
           "On one core, seq's evaluations a second are, as a multiple of pagmo's, " + gains + "."});
    }
    if (const std::string shares = add_bandwidth(file, section); !shares.empty()) {
      has_bandwidth = true;
      findings.points.push_back(
          {lead("Memory bandwidth"), "Of the measured limit, large swarms reach " + shares + "."});
    }
    section.add_table(
        Grid(file, is_other)
            .table("Primitives and other measurements. The time of one call.",
                   [](const BenchmarkRecord& benchmark) { return Cell(duration_text(benchmark.seconds)); }));
  }
  const std::string why = "No Google Benchmark JSON file with these runs lay beside the results.";
  if (!has_peer) findings.gaps.push_back({"pagmo beside us", why});
  if (!has_bandwidth) findings.gaps.push_back({"The share of the memory bandwidth", why});
}

}  // namespace shoal::detail::study
