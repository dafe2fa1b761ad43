// Which programming model is fastest, and from what size.
#include <algorithm>

#include <shoal/detail/report/wording.hpp>
#include <shoal/detail/text.hpp>

#include "draft.hpp"

namespace shoal::detail::study {
namespace {

struct Finisher {
  Implementation implementation;
  double seconds = 0;  // the geometric mean over the cases of one size
  int threads = 1;     // the most that it used

  std::string label() const {
    const bool chose = implementation.device == Device::cpu && implementation.threads == 0;
    return implementation.label() + (chose ? " (" + counted(threads, "thread") + ")" : "");
  }
};

// The cases that every contender ran, so that all means are over the same work.
std::vector<TimedCase> common_cases(const TimedExperiment& experiment) {
  const std::vector<Implementation> contenders = experiment.contenders();
  std::vector<TimedCase> cases = experiment.cases;
  std::erase_if(cases, [&](const TimedCase& timed) {
    return !std::ranges::all_of(contenders, [&](const Implementation& i) { return timed.find(i) != nullptr; });
  });
  return cases;
}

std::vector<Finisher> standings_at(double size, const std::vector<TimedCase>& cases,
                                   const std::vector<Implementation>& contenders) {
  std::vector<Finisher> standings;
  for (const Implementation& implementation : contenders) {
    Sample seconds;
    int threads = 1;
    for (const TimedCase& timed : cases) {
      if (timed.size() != size) continue;
      seconds.push_back(timed.find(implementation)->seconds.median);
      threads = std::max(threads, timed.find(implementation)->workers);
    }
    standings.push_back({implementation, geometric_mean(seconds), threads});
  }
  std::ranges::stable_sort(standings, {}, &Finisher::seconds);
  return standings;
}

std::string rivals_text(const std::vector<Finisher>& standings, const Finisher& leader) {
  std::vector<std::string> close;
  std::vector<std::string> behind;
  for (const Finisher& other : standings) {
    if (other.implementation == leader.implementation || other.implementation == Implementation{}) continue;
    const double ratio = other.seconds / leader.seconds;
    if (ratio < clear_gain) {
      close.push_back(other.label());
    } else {
      behind.push_back(other.label() + " takes " + ratio_text(ratio));
    }
  }
  std::string text;
  if (!close.empty()) text += " " + listed(close) + (close.size() == 1 ? " is" : " are") + " within 10% of it.";
  if (!behind.empty()) text += " " + listed(behind) + " as long.";
  return text;
}

Answer fastest_model(const TimedExperiment& experiment) {
  Answer answer{"Which programming model is fastest?", {}, {}};
  const std::vector<Implementation> contenders = experiment.contenders();
  const std::vector<TimedCase> cases = common_cases(experiment);
  if (contenders.size() == 1 || cases.empty()) {
    answer.answer = "Not compared";
    answer.evidence =
        cases.empty() ? "No case was timed on all back ends." : "Only " + contenders.front().label() + " was timed.";
    return answer;
  }
  const auto [smallest, largest] = std::ranges::minmax(cases, {}, &TimedCase::size);
  const std::vector<Finisher> standings = standings_at(largest.size(), cases, contenders);
  const Finisher& leader = standings.front();
  const std::string where = "at the largest size, N × D = " + size_text(largest.size()) + " (" +
                            counted(std::ranges::count(cases, largest.size(), &TimedCase::size), "case") + ")";
  const auto seq = std::ranges::find(standings, Implementation{}, &Finisher::implementation);
  const auto from = break_even(speedup_by_size(cases, leader.implementation));
  if (seq == standings.end()) {
    answer.answer = leader.implementation.label();
    answer.evidence = "It leads " + where + "; seq was not timed." + rivals_text(standings, leader);
  } else if (!from) {
    answer.answer = "seq: nothing beats it clearly";
    answer.evidence =
        "No back end gains 10% on one thread of vector code " + where + "." + rivals_text(standings, *seq);
  } else {
    answer.answer = leader.implementation.label() + (*from == smallest.size() ? ", ahead of seq at every size timed"
                                                                              : ", from N × D = " + size_text(*from));
    answer.evidence = leader.label() + " is " + ratio_text(seq->seconds / leader.seconds) + " as fast as seq " + where +
                      "." + rivals_text(standings, leader);
    if (*from > smallest.size()) {
      const std::vector<Finisher> small = standings_at(smallest.size(), cases, contenders);
      const double seq_seconds = std::ranges::find(small, Implementation{}, &Finisher::implementation)->seconds;
      answer.evidence +=
          " At the smallest, " + size_text(smallest.size()) + ", " +
          (seq_seconds < clear_gain * small.front().seconds ? "nothing gains 10% on seq."
                                                            : small.front().implementation.label() + " leads.");
    }
  }
  return answer;
}

// What a reader must know before trusting the answer.
std::string caveats(const TimedExperiment& experiment, const Machine& machine) {
  Sample spreads;
  for (const TimedCase& timed : experiment.cases) {
    for (const auto& [implementation, timing] : timed.timings) {
      if (timing.repeats > 1)
        spreads.push_back((timing.seconds.greatest - timing.seconds.least) / timing.seconds.median);
    }
  }
  constexpr double noisy = 0.25;
  std::string text;
  if (spreads.empty()) text = " Each case was timed only once.";
  if (median(spreads) > noisy)
    text = " The times are noisy: repeats typically differ by " + percent_text(median(spreads)) + ".";
  if (std::ranges::count(experiment.implementations, Device::gpu, &Implementation::device) == 0) {
    return text + " No GPU was timed.";
  }
  return machine.gpu.empty() ? text : text + " GPU: " + machine.gpu + ".";
}

std::optional<Panel> speedup_panel(const TimedExperiment& experiment, const std::string& title) {
  const std::vector<TimedCase> cases = common_cases(experiment);
  Panel panel{.title = title,
              .x = {.label = "swarm size N × D", .log = true},
              .y = {.label = "speed-up over seq", .log = true, .include = {0.8, 1.25}}};
  for (const Implementation& implementation : experiment.contenders()) {
    Series series{.name = implementation.label()};
    for (const auto& [size, speedup] : speedup_by_size(cases, implementation)) {
      series.x.push_back(size);
      series.y.push_back(speedup);
    }
    if (!series.x.empty()) panel.series.push_back(std::move(series));
  }
  if (panel.series.size() < 2) return std::nullopt;
  if (panel.series.front().x.size() > 1) return panel;
  Panel bars{.title = title, .x = {.label = "speed-up over seq"}};
  for (const Series& series : panel.series) bars.bars.push_back({series.name, series.y[0], ratio_text(series.y[0])});
  return bars;
}

}  // namespace

// With several machines, a card each would push the other answers off the first screen.
void add_speed_answer(const Analysis& analysis, Findings& findings) {
  std::vector<std::string> answers;
  for (const Machine& machine : analysis.results.machines) {
    const TimedExperiment* experiment = main_experiment(analysis.timed, machine.label);
    if (experiment == nullptr) continue;
    Answer answer = fastest_model(*experiment);
    answer.evidence += caveats(*experiment, machine);
    if (answers.empty()) findings.answers.push_back(answer);
    answers.push_back(machine.label + ": " + answer.answer);
    if (analysis.results.machines.size() > 1) {
      findings.points.push_back({"Fastest on " + answers.back() + ".", answer.evidence});
    }
    if (auto panel = speedup_panel(*experiment, analysis.on_machine("Speed", machine.label))) {
      findings.panels.push_back(std::move(*panel));
      findings.captions.push_back(analysis.on_machine("Speed", machine.label) +
                                  ": geometric means over the cases of “" + experiment->record->title + "”.");
    }
  }
  if (answers.empty()) {
    findings.answers.push_back({"Which programming model is fastest?", "Not measured", "No run was timed."});
  } else if (answers.size() > 1) {
    findings.answers.back().answer = "By machine";
    findings.answers.back().evidence = joined(answers, ". ") + ".";
  }
}

}  // namespace shoal::detail::study
