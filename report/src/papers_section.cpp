// Each paper's published figures beside ours.
#include <algorithm>

#include <shoal/detail/report/wording.hpp>
#include <shoal/detail/text.hpp>

#include "comparisons.hpp"
#include "draft.hpp"

namespace shoal::detail::study {
namespace {

using Comparisons = std::vector<Comparison>;

Comparisons select(Comparisons all, const auto& wanted) {
  std::erase_if(all, [&](const Comparison& comparison) { return !wanted(comparison); });
  return all;
}

std::int64_t count(const Comparisons& comparisons, std::optional<Verdict> verdict) {
  return std::ranges::count(comparisons, verdict, &Comparison::verdict);
}

std::string tally_text(const Comparisons& comparisons) {
  const std::int64_t not_run = count(comparisons, std::nullopt);
  const std::int64_t made = std::ssize(comparisons) - not_run;
  if (made == 0) return "No case was run at the size of a published mean.";
  return "In " + counted(made, "comparison") + " with a published mean, ours reproduces it in " +
         grouped(count(comparisons, Verdict::reproduces)) + ", is better in " +
         grouped(count(comparisons, Verdict::better)) + " and is worse in " +
         grouped(count(comparisons, Verdict::worse)) +
         (not_run > 0 ? "; " + grouped(not_run) + " more were not run at the paper's size." : ".");
}

// A row for each group, in order of appearance.
Table tally_table(std::string caption, const std::string& heading, const Comparisons& comparisons,
                  const auto& group_of) {
  Table table{std::move(caption),
              {heading, "Figures", "Reproduce", "Ours better", "Ours worse", "Not run", "Pass, of those run",
               "Ours no higher"}};
  std::vector<std::string> groups;
  for (const Comparison& comparison : comparisons) {
    if (std::ranges::find(groups, group_of(comparison)) == groups.end()) groups.push_back(group_of(comparison));
  }
  for (const std::string& group : groups) {
    const Comparisons own = select(comparisons, [&](const Comparison& c) { return group_of(c) == group; });
    const auto made = std::ssize(own) - count(own, std::nullopt);
    const auto passes = std::ranges::count_if(own, &Comparison::passes);
    table.rows.push_back(
        {group, grouped(std::ssize(own)), grouped(count(own, Verdict::reproduces)),
         grouped(count(own, Verdict::better)), grouped(count(own, Verdict::worse)), grouped(count(own, std::nullopt)),
         made == 0 ? absent_cell() : Cell(percent_text(static_cast<double>(passes) / static_cast<double>(made))),
         grouped(std::ranges::count_if(own, &Comparison::no_higher))});
  }
  return table;
}

// `context` holds the figures from which a case must be told apart.
Table figures_table(std::string caption, const Comparisons& comparisons, const Comparisons& context) {
  Table table{std::move(caption), {"Source", "Case", "Verdict", "Published", "Our mean", "Our median", "Runs"}, 3};
  for (const Comparison& comparison : comparisons) {
    const PublishedMean& published = *comparison.published;
    std::vector<Setting> settings;
    for (const Comparison& other : context) {
      if (other.study == comparison.study) settings.push_back(other.published->setting);
    }
    Keys keys = varying_keys(settings);
    keys.insert({"algorithm", "problem"});
    const int digits = published.tolerance.factor < 1.1 && published.tolerance.factor ? 7 : 3;
    const auto ours = [&](double value) { return comparison.verdict ? Cell(rounded(value, digits)) : absent_cell(); };
    const Tone tone = !comparison.verdict ? Tone::absent : comparison.passes() ? Tone::plain : Tone::bad;
    table.rows.push_back(
        {Cell(published.source, published.confirmed ? "confirmed figure" : ""),
         describe(only(published.setting, keys)) + (published.measure == "best_value" ? "" : ": " + published.measure),
         Cell(comparison.verdict_text(), "", tone), rounded(published.mean, digits), ours(mean(comparison.ours)),
         ours(median(comparison.ours)), grouped(std::ssize(comparison.ours))});
  }
  return table;
}

std::optional<Panel> scatter_panel(const StudyRecord& study, const Comparisons& comparisons) {
  const double floor = Tolerance{}.floor;
  Panel panel{.title = study.title,
              .x = {.label = "published mean", .log = true, .floor = floor},
              .y = {.label = "our mean", .log = true, .floor = floor}};
  Sample all;
  for (const Verdict verdict : {Verdict::reproduces, Verdict::better, Verdict::worse}) {
    Series series{.stroke = Stroke::points};
    for (const Comparison& comparison :
         select(comparisons, [&](const Comparison& c) { return c.verdict == verdict; })) {
      series.name = comparison.verdict_text();
      series.x.push_back(comparison.published->mean);
      series.y.push_back(mean(comparison.ours));
      all.insert(all.end(), {series.x.back(), std::min(series.y.back(), 1e300)});
    }
    if (!series.x.empty()) panel.series.push_back(std::move(series));
  }
  if (all.empty()) return std::nullopt;
  const Sample ends{std::ranges::min(all), std::ranges::max(all)};
  panel.series.push_back({.stroke = Stroke::guide, .x = ends, .y = ends});
  return panel;
}

std::vector<Cell> time_row(const PublishedTime& published, const TimedCase* timed, const std::string& label) {
  const auto seconds = [](std::optional<double> value) { return value ? Cell(duration_text(*value)) : absent_cell(); };
  std::optional<double> baseline;
  std::optional<double> parallel;
  std::string where;
  if (timed != nullptr) {
    if (const Timing* timing = timed->find({})) baseline = timing->seconds.median;
    for (const auto& [implementation, timing] : timed->timings) {
      const bool alike =
          implementation.ranks == published.ranks && (implementation.device == Device::gpu) == (published.ranks == 1);
      if (!alike || (parallel && *parallel <= timing.seconds.median)) continue;
      parallel = timing.seconds.median;
      where = implementation.label();
    }
  }
  Cell verdict = absent_cell(timed == nullptr ? "not run" : published.ranks > 1 ? "too few ranks" : "no GPU");
  Cell speedup = absent_cell();
  if (baseline && parallel) {
    const double ratio = *baseline / *parallel / published.speedup;
    verdict = ratio > 1.25 ? "higher speed-up" : ratio < 0.8 ? "lower speed-up" : "similar speed-up";
    speedup = ratio_text(*baseline / *parallel);
  }
  Cell ours = seconds(baseline);
  if (baseline && published.baseline_seconds)
    ours.note = ratio_text(*published.baseline_seconds / *baseline) + " as fast";
  return {published.source,
          label,
          verdict,
          seconds(published.baseline_seconds),
          ours,
          seconds(published.parallel_seconds),
          Cell(seconds(parallel).text, where, parallel ? Tone::plain : Tone::absent),
          ratio_text(published.speedup),
          speedup};
}

void add_times(const Analysis& analysis, const StudyRecord& study, Section& section) {
  std::vector<Setting> settings;
  settings.reserve(study.times.size());
  for (const PublishedTime& published : study.times) settings.push_back(published.setting);
  const std::vector<std::string> labels = distinguish(settings);
  for (const Machine& machine : analysis.results.machines) {
    const auto ran_here = [&](const StudyRecord& s) { return s.name == study.name && s.machine == machine.label; };
    if (std::ranges::none_of(analysis.results.studies, ran_here)) continue;
    Table table{analysis.on_machine("Published times beside ours", machine.label) +
                    ". The hardware differs, and each speed-up is against its own serial program, so a faster serial "
                    "program lowers it. The verdict is on the speed-up, within 25%.",
                {"Source", "Case", "Verdict", "Their serial", "Our seq", "Their parallel", "Our parallel",
                 "Their speed-up", "Ours"},
                3};
    for (std::size_t k = 0; k < study.times.size(); ++k) {
      const TimedCase* match = nullptr;
      for (const TimedExperiment& experiment : analysis.timed) {
        const auto found = std::ranges::find(experiment.cases, settings[k], &TimedCase::setting);
        if (experiment.machine == machine.label && found != experiment.cases.end()) match = &*found;
      }
      table.rows.push_back(time_row(study.times[k], match, labels[k]));
    }
    section.add_table(std::move(table));
  }
}

void add_paper(const Analysis& analysis, const StudyRecord& study, const Comparisons& own, Section& section) {
  section.add(Heading{study.title});
  section.add_text(study.paper);
  section.add_text(study.description);
  if (!own.empty()) {
    section.add_text(tally_text(own));
    section.add_table(
        tally_table("Verdicts by source.", "Source", own, [](const Comparison& c) { return c.published->source; }));
    section.add_table(figures_table("Every published mean beside ours.", own, own));
  }
  add_times(analysis, study, section);
  for (const QualityExperiment& experiment : analysis.judged) {
    if (experiment.study->name != study.name || study.paper.empty()) continue;
    section.add(FoldStart{"Our runs: " + experiment.record->title});
    add_quality_experiment(experiment, section);
    section.add(FoldEnd{});
  }
}

void add_confirmed(const Comparisons& all, Section& section, Findings& findings) {
  const Comparisons confirmed = select(all, [](const Comparison& c) { return c.published->confirmed; });
  const Comparisons functions = select(confirmed, [](const Comparison& c) { return !c.published->application; });
  std::string finding = tally_text(all);
  if (count(functions, std::nullopt) < std::ssize(functions)) {
    finding += " Of the " + grouped(std::ssize(functions)) +
               " on test functions that an independent prototype had reproduced, we reproduce or beat " +
               grouped(std::ranges::count_if(functions, &Comparison::passes)) + " and miss " +
               grouped(count(functions, Verdict::worse)) + ".";
  }
  findings.points.push_back({"The papers.", finding});
  section.add_table(
      tally_table("Confirmed figures, by algorithm. An independent prototype of our definitions had reproduced these "
                  "before shoal was "
                  "written, so they test the implementation; the others test the papers. A figure passes if it "
                  "reproduces or we beat "
                  "it. Seeds are fixed in the study files.",
                  "Algorithm", confirmed, [](const Comparison& c) {
                    return algorithm_title(text_of(c.published->setting, "algorithm")) +
                           (c.published->application ? ", applications" : ", test functions");
                  }));
  section.add_table(figures_table("Confirmed figures that do not pass.",
                                  select(confirmed, [](const Comparison& c) { return c.verdict == Verdict::worse; }),
                                  all));
}

}  // namespace

Section papers_section(const Analysis& analysis, Findings& findings) {
  Section section{"Papers"};
  const Comparisons all = compare_with_papers(analysis.results);
  std::vector<const StudyRecord*> studies = distinct_studies(analysis.results);
  std::erase_if(studies, [](const StudyRecord* s) { return s->paper.empty() && s->means.empty() && s->times.empty(); });
  const auto of_study = [&](const StudyRecord* study) {
    return select(all, [&](const Comparison& c) { return c.study == study; });
  };
  if (studies.empty())
    findings.gaps.push_back({"The papers' experiments", "No study of a paper is among these results."});
  if (!all.empty()) {
    section.add_text(
        "A published mean reproduces if ours is within a factor of 3 of it (10 if both are below 1e-3), or if both are "
        "rounding noise (1e-12). A study file may set another rule: 25% for Schwefel 2.21 and 2.26, 1% for the spring, "
        "2 "
        "points for a classifier's test error, and a floor of 1e-4 for Rastrigin and Griewank in f32. Otherwise ours "
        "is "
        "better or worse. Only runs at the paper's own size and budget are compared; the number of runs may differ.");
    Figure scatter{"papers", "Published means against ours. Points below the dashed line are where we do better.", {}};
    for (const StudyRecord* study : studies) {
      if (auto panel = scatter_panel(*study, of_study(study))) scatter.panels.push_back(std::move(*panel));
    }
    section.add_figure(std::move(scatter));
    add_confirmed(all, section, findings);
  }
  for (const StudyRecord* study : studies) add_paper(analysis, *study, of_study(study), section);
  return section;
}

}  // namespace shoal::detail::study
