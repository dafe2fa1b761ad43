// Times by size, threads and ranks.
#include <algorithm>
#include <array>

#include <shoal/detail/report/wording.hpp>

#include "draft.hpp"

namespace shoal::detail::study {
namespace {

constexpr std::size_t most_time_panels = 12;

std::string figure_name(const TimedExperiment& experiment, const std::string& topic) {
  return slug(experiment.study->name + " " + experiment.record->name + " " + topic);
}

// ---- Scaling with a size

constexpr const char* whole_swarm = "size";

struct Sweep {
  std::string_view key;
  const char* label;
  bool per_coordinate;

  double size_of(const TimedCase& timed) const {
    return key == whole_swarm ? timed.size() : number_of(timed.setting, std::string(key));
  }
};

constexpr std::array sweeps{Sweep{"population", "population N", true}, Sweep{"dim", "dimension D", true},
                            Sweep{"islands", "islands", false}, Sweep{"iterations", "iterations", false},
                            Sweep{"side", "side of the image in pixels", false}};

using Lines = std::vector<std::pair<Setting, std::vector<const TimedCase*>>>;

// Cases that differ in the swept size and their budget alone.
Lines lines_along(const TimedExperiment& experiment, const Sweep& sweep) {
  Keys free{std::string(sweep.key)};
  if (sweep.per_coordinate) free.insert({"iterations", "evaluations"});
  if (sweep.key == whole_swarm) free.insert({"population", "dim"});
  if (free.contains("islands")) free.insert({"population", "topology", "migration_interval"});
  std::map<Setting, std::map<double, const TimedCase*>, ReadingOrder> groups;
  for (const TimedCase& timed : experiment.cases) {
    const double size = sweep.size_of(timed);
    if (size > 0) groups[without(timed.setting, free)].emplace(size, &timed);
  }
  Lines lines;
  for (const auto& [setting, by_size] : groups) {
    if (by_size.size() < 2) continue;
    lines.emplace_back().first = setting;
    for (const auto& [size, timed] : by_size) lines.back().second.push_back(timed);
  }
  return lines;
}

// Of equally long lines the last stays, which has the largest swarms.
Lines longest_of_each_algorithm(const Lines& lines) {
  Lines longest;
  for (const auto& line : lines) {
    if (longest.empty() || text_of(longest.back().first, "algorithm") != text_of(line.first, "algorithm")) {
      longest.push_back(line);
    } else if (line.second.size() >= longest.back().second.size()) {
      longest.back() = line;
    }
  }
  return longest;
}

Figure sweep_figure(const TimedExperiment& experiment, const Sweep& sweep) {
  Figure figure{figure_name(experiment, "time by " + std::string(sweep.key)),
                std::string(sweep.per_coordinate ? "Time for each evaluated coordinate" : "Time") + " against " +
                    sweep.label + ". Medians, with the quartiles as bands; lower is better.",
                {}};
  Lines lines = lines_along(experiment, sweep);
  if (lines.size() > most_time_panels) {
    figure.caption +=
        " Of " + grouped(std::ssize(lines)) + " such series, one is drawn for each algorithm; the table has all.";
    lines = longest_of_each_algorithm(lines);
  }
  Keys shown = varying_keys(experiment.settings());
  shown.insert("algorithm");
  for (const auto& [setting, cases] : lines) {
    Panel panel{.title = describe(only(setting, shown)),
                .x = {.label = sweep.label, .log = true},
                .y = {.label = sweep.per_coordinate ? "ns a coordinate" : "milliseconds", .log = true}};
    for (const TimedCase* timed : cases) panel.x.ticks.push_back(sweep.size_of(*timed));
    for (const Implementation& implementation : experiment.variants()) {
      Series series{.name = implementation.label()};
      for (const TimedCase* timed : cases) {
        const Timing* timing = timed->find(implementation);
        if (timing == nullptr) continue;
        const double unit = sweep.per_coordinate ? 1e9 / (static_cast<double>(timed->evaluations) * timed->dim) : 1e3;
        series.x.push_back(sweep.size_of(*timed));
        series.y.push_back(unit * timing->seconds.median);
        series.low.push_back(unit * timing->seconds.lower_quartile);
        series.high.push_back(unit * timing->seconds.upper_quartile);
      }
      if (!series.x.empty()) panel.series.push_back(std::move(series));
    }
    if (!panel.series.empty()) figure.panels.push_back(std::move(panel));
  }
  return figure;
}

// Cases that differ in their size and budget alone.
struct Workload {
  std::string label;
  std::vector<TimedCase> cases;
};

// Those that seq ran at several sizes.
std::vector<Workload> workloads_of(const TimedExperiment& experiment) {
  std::map<Setting, std::vector<TimedCase>, ReadingOrder> groups;
  for (const TimedCase& timed : experiment.cases) {
    groups[without(timed.setting,
                   {"dim", "population", "iterations", "evaluations", "islands", "topology", "migration_interval"})]
        .push_back(timed);
  }
  std::vector<Setting> settings;
  settings.reserve(groups.size());
  for (const auto& [setting, cases] : groups) settings.push_back(setting);
  const std::vector<std::string> labels = distinguish(settings);
  std::vector<Workload> workloads;
  for (std::size_t k = 0; k < settings.size(); ++k) {
    if (speedup_by_size(groups[settings[k]], {}).size() > 1) workloads.push_back({labels[k], groups[settings[k]]});
  }
  return workloads;
}

Figure speedup_figure(const TimedExperiment& experiment) {
  Figure figure{figure_name(experiment, "speed-up"),
                "Speed-up over seq against the size of the swarm. A point is the geometric mean of the cases of that "
                "size, and a band its noise; higher is better.",
                {}};
  std::vector<Workload> workloads = workloads_of(experiment);
  if (workloads.size() > most_time_panels) {
    figure.caption += " The first " + std::to_string(most_time_panels) + " of " +
                      counted(std::ssize(workloads), "workload") + " are shown.";
    workloads.resize(most_time_panels);
  }
  Sample all{0.8, 1.25};
  for (const Workload& workload : workloads) {
    Panel panel = speedup_panel(workload.label, workload.cases, experiment.variants());
    for (const Series& series : panel.series) all.insert(all.end(), series.y.begin(), series.y.end());
    if (panel.series.size() > 1) figure.panels.push_back(std::move(panel));
  }
  for (Panel& panel : figure.panels) panel.y.include = {std::ranges::min(all), std::ranges::max(all)};
  return figure;
}

// ---- Scaling with threads or ranks

Figure workers_figure(const TimedExperiment& experiment, int Implementation::* count, const std::string& noun) {
  Figure figure{
      figure_name(experiment, noun), "Speed-up over seq against " + noun + ". The dashed line is perfect scaling.", {}};
  const std::vector<std::string> labels = distinguish(experiment.settings());
  for (std::size_t k = 0; k < experiment.cases.size() && figure.panels.size() < most_time_panels; ++k) {
    const TimedCase& timed = experiment.cases[k];
    std::map<Implementation, Series> lines;
    std::set<double> counts;
    for (const auto& [implementation, timing] : timed.timings) {
      if (implementation.*count == 0 || !timed.speedup(implementation)) continue;
      Implementation family = implementation;
      family.*count = Implementation{}.*count;
      Series& series = lines[family];
      series.name = family.label();
      series.x.push_back(implementation.*count);
      series.y.push_back(timed.speedup(implementation)->value);
      counts.insert(implementation.*count);
    }
    if (counts.size() < 2) continue;
    const Sample ticks(counts.begin(), counts.end());
    const bool log = ticks.back() > 8;
    Panel panel{.title = labels[k],
                .x = {.label = noun, .log = log, .ticks = ticks},
                .y = {.label = "speed-up", .log = log, .include = {log ? 1.0 : 0.0}},
                .series = {{.stroke = Stroke::guide, .x = ticks, .y = ticks}}};
    for (auto& [family, series] : lines) panel.series.push_back(std::move(series));
    figure.panels.push_back(std::move(panel));
  }
  return figure;
}

void add_ranks_finding(const Analysis& analysis, const Machine& machine, Findings& findings) {
  std::map<int, std::vector<std::string>> parts;  // by the ranks
  for (const TimedExperiment& experiment : analysis.timed) {
    const Implementation widest = std::ranges::max(experiment.implementations, {}, &Implementation::ranks);
    if (experiment.machine != machine.label || widest.ranks == 1) continue;
    Implementation alone = widest;
    alone.ranks = 1;
    std::map<std::string, std::vector<Estimate>> gains;
    for (const TimedCase& timed : experiment.cases) {
      if (timed.find(widest) == nullptr || timed.find(alone) == nullptr) continue;
      const std::string problem = problem_title(text_of(timed.setting, "problem"));
      gains[timed.setting.contains("hidden") ? "the " + problem + " classifier" : problem].push_back(
          *timed.speedup(widest, alone));
    }
    for (const auto& [problem, sample] : gains) {
      parts[widest.ranks].push_back(gain_text(geometric_mean(sample)) + " on " + problem);
    }
  }
  for (const auto& [ranks, gains] : parts) {
    findings.points.push_back({analysis.on_machine("MPI", machine.label) + ".",
                               "The speed-up of " + counted(ranks, "rank") + " over one is " + listed(gains) + "."});
  }
}

// What a library's own form costs on a CPU, against the tile kernels under the same library and threads.
void add_forms_finding(const Analysis& analysis, const Machine& machine, Findings& findings) {
  std::map<Implementation, std::vector<Estimate>> costs;
  for (const TimedExperiment& experiment : analysis.timed) {
    if (experiment.machine != machine.label) continue;
    for (const TimedCase& timed : experiment.cases) {
      for (const auto& [own, timing] : timed.timings) {
        const Implementation tiles{own.backend, own.device, own.threads, own.ranks};
        if (own.device != Device::cpu || own.form != "own" || timed.find(tiles) == nullptr) continue;
        costs[tiles].push_back(*timed.speedup(tiles, own));
      }
    }
  }
  std::vector<std::string> parts;
  parts.reserve(costs.size());
  for (const auto& [tiles, ratios] : costs) {
    parts.push_back(gain_text(geometric_mean(ratios)) + " for " + tiles.backend +
                    (tiles.threads > 0 ? " on " + counted(tiles.threads, "thread") : ""));
  }
  if (parts.empty()) return;
  findings.points.push_back(
      {analysis.on_machine("The libraries' own form", machine.label) + ".",
       "On a CPU, thrust and kokkos borrow seq's vector kernels (the form tiles) unless they are asked for the code "
       "that "
       "they run on a GPU (the form own). The time of own over that of tiles, as a geometric mean, is " +
           listed(parts) + "."});
}

Figure case_bars(const TimedExperiment& experiment) {
  Figure figure{figure_name(experiment, "time"), "Median time of each case. Shorter is better.", {}};
  const std::vector<std::string> labels = distinguish(experiment.settings());
  for (std::size_t k = 0; k < std::min(experiment.cases.size(), most_time_panels); ++k) {
    Panel panel{.title = labels[k], .x = {.label = "milliseconds"}};
    for (const auto& [implementation, timing] : experiment.cases[k].timings) {
      panel.bars.push_back({implementation.label(), 1e3 * timing.seconds.median, duration_text(timing.seconds.median)});
    }
    figure.panels.push_back(std::move(panel));
  }
  return figure;
}

// ---- Tables

Table break_even_table(const TimedExperiment& experiment) {
  Table table{
      "Break-even. The size N × D from which a back end is at least 10% faster than seq, and beyond the noise, at "
      "every "
      "size timed, and its speed-up at the largest.",
      {"Workload"}};
  std::vector<Implementation> rivals = experiment.variants();
  if (std::erase(rivals, Implementation{}) == 0 || rivals.empty()) return table;
  for (const Implementation& rival : rivals) table.header.push_back(rival.label());
  for (const auto& [label, cases] : workloads_of(experiment)) {
    std::vector<Cell>& row = table.rows.emplace_back(1, label);
    for (const Implementation& rival : rivals) {
      const std::map<double, Estimate> speedups = speedup_by_size(cases, rival);
      if (speedups.empty()) {
        row.push_back(absent_cell());
        continue;
      }
      const auto from = break_even(speedups);
      const std::string size = !from                              ? "not reached"
                               : *from == speedups.begin()->first ? "every size"
                                                                  : size_text(*from);
      row.emplace_back(size, gain_text(speedups.rbegin()->second), from ? Tone::plain : Tone::absent);
    }
  }
  return table;
}

Cell time_cell(const TimedCase& timed, const Implementation& implementation) {
  const Timing* timing = timed.find(implementation);
  if (timing == nullptr) return absent_cell();
  const Spread& seconds = timing->seconds;
  Cell cell(duration_text(seconds.median));
  if (timing->repeats > 1) {
    cell.text += " ±" + percent_text((seconds.upper_quartile - seconds.lower_quartile) / 2 / seconds.median);
  }
  if (const auto speedup = timed.speedup(implementation); speedup && implementation != Implementation{}) {
    cell.note = ratio_text(speedup->value) + (speedup->within_noise() ? "?" : "");
    if (implementation.device == Device::cpu && timing->workers > 1) {
      cell.note += ", " + percent_text(speedup->value / timing->workers) + " on " + std::to_string(timing->workers);
    }
  }
  const auto faster = [&](const auto& other) { return (timing->median / other.second.median).is_gain(); };
  const auto slower = [&](const auto& other) { return (other.second.median / timing->median).is_gain(); };
  if (std::ranges::none_of(timed.timings, faster) && std::ranges::any_of(timed.timings, slower)) cell.tone = Tone::good;
  return cell;
}

Table time_table(const TimedExperiment& experiment) {
  Table table{
      "Median times. ± is half the range between the quartiles. Beside each time are its speed-up over seq, with ? "
      "if that is within the noise, and, where it used several threads or ranks, their efficiency and number. A time "
      "is "
      "marked if it clearly beats another and none clearly beats it.",
      {"Case"}};
  for (const Implementation& implementation : experiment.implementations)
    table.header.push_back(implementation.label());
  const std::vector<std::string> labels = distinguish(experiment.settings());
  for (std::size_t k = 0; k < labels.size(); ++k) {
    std::vector<Cell>& row = table.rows.emplace_back(1, labels[k]);
    for (const Implementation& implementation : experiment.implementations) {
      row.push_back(time_cell(experiment.cases[k], implementation));
    }
  }
  return table;
}

std::string introduction(const TimedExperiment& experiment) {
  std::set<std::int64_t> repeats;
  for (const TimedCase& timed : experiment.cases) {
    for (const auto& [implementation, timing] : timed.timings) repeats.insert(timing.repeats);
  }
  const std::string shared = describe(without_defaults(shared_entries(experiment.settings())));
  return counted(std::ssize(experiment.cases), "case") + ", with " + counted(repeats, "timed run") +
         " on each back end" + (shared.empty() ? "." : ": " + shared + ".") +
         (experiment.record->note.empty() ? "" : " " + experiment.record->note) + scale_remark(*experiment.record);
}

void add_experiment(const TimedExperiment& experiment, Section& section) {
  constexpr std::size_t most_beside_speedups = 3;
  section.add_text(introduction(experiment));
  section.add_table(break_even_table(experiment));
  const std::size_t before = section.blocks.size();
  section.add_figure(speedup_figure(experiment));
  const bool has_speedups = section.blocks.size() > before;
  std::vector<Sweep> drawn(sweeps.begin(), sweeps.end());
  // Where N and D only grow together, their product is the one size there is.
  if (lines_along(experiment, drawn[0]).empty() && lines_along(experiment, drawn[1]).empty()) {
    drawn[0] = {whole_swarm, "swarm size N × D", true};
  }
  for (const Sweep& sweep : drawn) {
    Figure figure = sweep_figure(experiment, sweep);
    if (has_speedups && figure.panels.size() > most_beside_speedups) {
      section.add_folded(std::string("Time against ") + sweep.label, std::move(figure));
    } else {
      section.add_figure(std::move(figure));
    }
  }
  section.add_figure(workers_figure(experiment, &Implementation::threads, "threads"));
  section.add_figure(workers_figure(experiment, &Implementation::ranks, "ranks"));
  if (section.blocks.size() == before) section.add_figure(case_bars(experiment));
  section.add_table(time_table(experiment));
}

// What stands behind each name, since a library may have been built without threads.
std::string backends_text(const Analysis& analysis, const Machine& machine) {
  std::set<Implementation> timed;
  std::set<std::string> kernels;
  const TimedExperiment* main = main_experiment(analysis.timed, machine.label);
  if (main == nullptr) return {};
  for (const RunRecord& run : analysis.results.runs) {
    if (!run.timed() || run.machine != machine.label) continue;
    timed.insert({run.result.backend, run.result.device});
    if (run.result.device == Device::cpu && run.form.empty() && run.study == main->study->name &&
        run.experiment == main->record->name) {
      kernels.insert(run.result.kernels);
    }
  }
  std::vector<std::string> parts;
  for (const BackendRecord& backend : machine.backends) {
    const Implementation implementation{backend.name, backend.device};
    if (backend.usable && timed.contains(implementation))
      parts.push_back(implementation.label() + " (" + backend.detail + ")");
  }
  if (parts.size() < 2) return {};
  return analysis.on_machine("The back ends timed", machine.label) + " are " + listed(parts) + "." +
         (kernels == std::set<std::string>{"tiles"}
              ? " On the CPU they all run the same vector kernels (the form tiles) unless another form is named, so "
                "their times compare only how each model shares out the work."
              : "");
}

bool has_ranks(const TimedExperiment& experiment) {
  return std::ranges::any_of(experiment.implementations, [](const Implementation& i) { return i.ranks > 1; });
}

}  // namespace

Section time_section(const Analysis& analysis, Findings& findings) {
  Section section{"Time"};
  add_speed_answer(analysis, findings);
  if (!analysis.timed.empty()) {
    section.add_text(
        "Every speed-up is against seq, which is one thread of our best vector code. All back ends compute the same "
        "search from the same seed, so their times compare equal work. All times here were measured. N is the "
        "population and D the dimension.");
  }
  for (const Machine& machine : analysis.results.machines) section.add_text(backends_text(analysis, machine));
  // What the first screen rests on comes first, and the papers' workloads last.
  std::vector<const TimedExperiment*> open;
  std::vector<const TimedExperiment*> folded;
  const auto is_main = [&](const TimedExperiment* e) { return e == main_experiment(analysis.timed, e->machine); };
  for (const TimedExperiment& experiment : analysis.timed) {
    (experiment.study->paper.empty() || has_ranks(experiment) || is_main(&experiment) ? open : folded)
        .push_back(&experiment);
  }
  std::ranges::stable_sort(open, {}, [&](const TimedExperiment* e) { return std::pair(!is_main(e), has_ranks(*e)); });
  for (const TimedExperiment* experiment : open) {
    section.add(Heading{analysis.on_machine(experiment->record->title, experiment->machine)});
    add_experiment(*experiment, section);
  }
  add_benchmarks(analysis, section, findings);
  for (const Machine& machine : analysis.results.machines) {
    add_forms_finding(analysis, machine, findings);
    add_ranks_finding(analysis, machine, findings);
  }
  if (!folded.empty()) section.add(Heading{"The papers' workloads"});
  for (const TimedExperiment* experiment : folded) {
    section.add(FoldStart{
        analysis.on_machine(experiment->study->title + ": " + experiment->record->title, experiment->machine)});
    add_experiment(*experiment, section);
    section.add(FoldEnd{});
  }
  return section;
}

}  // namespace shoal::detail::study
