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

Series level_with_seq(const Panel& panel) {
  Sample xs;
  for (const Series& series : panel.series) xs.insert(xs.end(), series.x.begin(), series.x.end());
  return {.stroke = Stroke::guide, .x = {quantile(xs, 0), quantile(xs, 1)}, .y = {1, 1}};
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

// Cases that differ in the swept size and their budget alone. Of too many, the longest line of each algorithm stays.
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
  if (lines.size() <= most_time_panels) return lines;
  Lines longest;
  for (const auto& line : lines) {
    if (longest.empty() || text_of(longest.back().first, "algorithm") != text_of(line.first, "algorithm")) {
      longest.push_back(line);
    } else if (line.second.size() > longest.back().second.size()) {
      longest.back() = line;
    }
  }
  return longest;
}

Figure sweep_figure(const TimedExperiment& experiment, const Sweep& sweep, bool as_speedup) {
  const std::string what = as_speedup             ? "Speed-up over seq"
                           : sweep.per_coordinate ? "Time for each evaluated coordinate"
                                                  : "Time";
  Figure figure{figure_name(experiment, (as_speedup ? "speed-up by " : "time by ") + std::string(sweep.key)),
                what + " against " + sweep.label +
                    (as_speedup ? ". Higher is better." : ". Medians, with the quartiles as bands; lower is better."),
                {}};
  const Keys varying = varying_keys(experiment.settings());
  for (const auto& [setting, cases] : lines_along(experiment, sweep)) {
    Keys shown = varying;
    shown.insert("algorithm");
    Panel panel{.title = describe(only(setting, shown)),
                .x = {.label = sweep.label, .log = true},
                .y = {.label = as_speedup             ? "speed-up"
                               : sweep.per_coordinate ? "ns a coordinate"
                                                      : "milliseconds",
                      .log = true}};
    for (const TimedCase* timed : cases) panel.x.ticks.push_back(sweep.size_of(*timed));
    for (const Implementation& implementation : experiment.contenders()) {
      Series series{.name = implementation.label()};
      for (const TimedCase* timed : cases) {
        const Timing* timing = timed->find(implementation);
        if (timing == nullptr || (as_speedup && !timed->speedup(implementation))) continue;
        const double unit = sweep.per_coordinate ? 1e9 / (static_cast<double>(timed->evaluations) * timed->dim) : 1e3;
        series.x.push_back(sweep.size_of(*timed));
        series.y.push_back(as_speedup ? *timed->speedup(implementation) : unit * timing->seconds.median);
        if (as_speedup) continue;
        series.low.push_back(unit * timing->seconds.lower_quartile);
        series.high.push_back(unit * timing->seconds.upper_quartile);
      }
      if (!series.x.empty()) panel.series.push_back(std::move(series));
    }
    if (panel.series.size() < (as_speedup ? 2U : 1U)) continue;
    if (as_speedup) {
      panel.y.include = {0.8, 1.25};
      panel.series.push_back(level_with_seq(panel));
    }
    figure.panels.push_back(std::move(panel));
  }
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
      series.y.push_back(*timed.speedup(implementation));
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

void add_ranks_finding(const Analysis& analysis, const TimedExperiment& experiment, Findings& findings) {
  const Implementation widest = std::ranges::max(experiment.implementations, {}, &Implementation::ranks);
  Implementation alone = widest;
  alone.ranks = 1;
  Sample gains;
  for (const TimedCase& timed : experiment.cases) {
    if (widest.ranks > 1 && timed.find(widest) != nullptr && timed.find(alone) != nullptr) {
      gains.push_back(timed.find(alone)->seconds.median / timed.find(widest)->seconds.median);
    }
  }
  if (gains.empty()) return;
  findings.points.push_back({analysis.on_machine("MPI", experiment.machine) + ".",
                             counted(widest.ranks, "rank") + " run " + ratio_text(geometric_mean(gains)) +
                                 " as fast as one, an efficiency of " +
                                 percent_text(geometric_mean(gains) / widest.ranks) + " (" + experiment.record->title +
                                 ", " + counted(std::ssize(gains), "case") + ")."});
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
      "Break-even. The size N × D from which a back end is at least 10% faster than seq at every size timed, and "
      "its speed-up at the largest.",
      {"Workload"}};
  std::vector<Implementation> rivals = experiment.contenders();
  if (std::erase(rivals, Implementation{}) == 0 || rivals.empty()) return table;
  for (const Implementation& rival : rivals) table.header.push_back(rival.label());
  std::map<Setting, std::vector<TimedCase>, ReadingOrder> workloads;
  for (const TimedCase& timed : experiment.cases) {
    workloads[without(timed.setting,
                      {"dim", "population", "iterations", "evaluations", "islands", "topology", "migration_interval"})]
        .push_back(timed);
  }
  std::vector<Setting> settings;
  settings.reserve(workloads.size());
  for (const auto& [setting, cases] : workloads) settings.push_back(setting);
  const std::vector<std::string> labels = distinguish(settings);
  for (std::size_t k = 0; k < settings.size(); ++k) {
    const std::vector<TimedCase>& cases = workloads[settings[k]];
    if (speedup_by_size(cases, {}).size() < 2) continue;
    std::vector<Cell>& row = table.rows.emplace_back(1, labels[k]);
    for (const Implementation& rival : rivals) {
      const std::map<double, double> speedups = speedup_by_size(cases, rival);
      if (speedups.empty()) {
        row.push_back(absent_cell());
        continue;
      }
      const auto from = break_even(speedups);
      const std::string size = !from                              ? "not reached"
                               : *from == speedups.begin()->first ? "every size"
                                                                  : size_text(*from);
      row.emplace_back(size, ratio_text(speedups.rbegin()->second), from ? Tone::plain : Tone::absent);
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
    cell.note = ratio_text(*speedup);
    if (implementation.device == Device::cpu) {
      cell.note += ", " + percent_text(*speedup / timing->workers) + " of " + std::to_string(timing->workers);
    }
  }
  const auto no_faster = [&](const auto& other) { return other.second.seconds.median >= seconds.median; };
  if (timed.timings.size() > 1 && std::ranges::all_of(timed.timings, no_faster)) cell.tone = Tone::good;
  return cell;
}

Table time_table(const TimedExperiment& experiment) {
  Table table{
      "Median times. ± is half the range between the quartiles. Beside each time are its speed-up over seq and, "
      "on a CPU, the parallel efficiency of the threads or ranks that it used. The fastest is marked.",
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
  std::set<int> repeats;
  for (const TimedCase& timed : experiment.cases) {
    for (const auto& [implementation, timing] : timed.timings) repeats.insert(timing.repeats);
  }
  const std::string shared = describe(without_defaults(shared_part(experiment.settings())));
  return counted(std::ssize(experiment.cases), "case") + ", with " +
         (repeats.size() > 1 ? std::to_string(*repeats.begin()) + " to " : "") +
         counted(*repeats.rbegin(), "timed run") + " on each back end" + (shared.empty() ? "." : ": " + shared + ".") +
         (experiment.record->note.empty() ? "" : " " + experiment.record->note);
}

void add_experiment(const TimedExperiment& experiment, Section& section) {
  section.add_text(introduction(experiment));
  section.add_table(break_even_table(experiment));
  const std::size_t before = section.blocks.size();
  std::vector<Sweep> drawn(sweeps.begin(), sweeps.end());
  // Where N and D only grow together, their product is the one size there is.
  if (lines_along(experiment, drawn[0]).empty() && lines_along(experiment, drawn[1]).empty()) {
    drawn[0] = {whole_swarm, "swarm size N × D", true};
  }
  Figure speedups = sweep_figure(experiment, drawn[0], true);
  const bool has_speedups = !speedups.panels.empty();
  section.add_figure(std::move(speedups));
  for (const Sweep& sweep : drawn) {
    Figure figure = sweep_figure(experiment, sweep, false);
    if (has_speedups && &sweep == drawn.data() && figure.panels.size() > 3) {
      section.add_folded("The same as time for each evaluated coordinate", std::move(figure));
    } else {
      section.add_figure(std::move(figure));
    }
  }
  section.add_figure(workers_figure(experiment, &Implementation::threads, "threads"));
  section.add_figure(workers_figure(experiment, &Implementation::ranks, "ranks"));
  if (section.blocks.size() == before) section.add_figure(case_bars(experiment));
  section.add_table(time_table(experiment));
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
        "search from the same seed, so their times compare equal work. N is the population and D the dimension.");
  }
  std::vector<const TimedExperiment*> folded;
  for (const TimedExperiment& experiment : analysis.timed) {
    if (!experiment.study->paper.empty() && !has_ranks(experiment) &&
        &experiment != main_experiment(analysis.timed, experiment.machine)) {
      folded.push_back(&experiment);
      continue;
    }
    section.add(Heading{analysis.on_machine(experiment.record->title, experiment.machine)});
    add_experiment(experiment, section);
  }
  add_benchmarks(analysis, section, findings);
  for (const TimedExperiment& experiment : analysis.timed) add_ranks_finding(analysis, experiment, findings);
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
