// The plots and tables of one quality experiment.
#include <algorithm>
#include <cmath>
#include <limits>

#include <shoal/detail/report/wording.hpp>

#include "draft.hpp"

namespace shoal::detail::study {
namespace {

constexpr std::size_t most_curves = 9;
constexpr std::size_t most_open_panels = 12;
constexpr std::size_t most_panels = 48;
constexpr const char* test_error = "test_error_percent";

std::string figure_name(const QualityExperiment& experiment, const std::string& topic) {
  return slug(experiment.study->name + " " + experiment.record->name + " " + topic);
}

// Losses have the user's sign again where they are values of a maximisation.
double shown(const Task& task, double loss) { return task.any().maximize && !task.knows_optimum() ? -loss : loss; }

Sample shown_losses(const Task& task, const Runs& runs) {
  Sample values;
  for (const RunRecord* run : runs) values.push_back(shown(task, loss(*run)));
  return values;
}

Axis value_axis(const Task& task, Sample values) {
  if (task.knows_optimum()) return {.label = "error", .log = true, .floor = solved_error};
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  const double least = quantile(values, 0);
  return {.label = "best value", .log = least >= 0 && quantile(values, 1) > 30 * least};
}

// A run that has ended keeps its last value; one with no feasible point yet is worse than any other.
Series convergence(const std::string& method, const Task& task, const Runs& runs) {
  std::set<std::int64_t> counts;
  std::int64_t last = 0;
  for (const RunRecord* run : runs) {
    if (run->curve.empty()) continue;
    counts.insert(run->curve_evaluations.begin(), run->curve_evaluations.end() - 1);
    last = std::max(last, run->curve_evaluations.back());
  }
  if (last > 0) counts.insert(last);
  Series series{.name = method, .stroke = Stroke::curve};
  for (const std::int64_t count : counts) {
    if (count < std::min<std::int64_t>(100, last / 100)) continue;  // still the initial population
    Sample values;
    for (const RunRecord* run : runs) {
      if (run->curve.empty()) continue;
      const auto after = std::ranges::upper_bound(run->curve_evaluations, count) - run->curve_evaluations.begin();
      const double value = after > 0 ? run->curve[after - 1] : std::numeric_limits<double>::quiet_NaN();
      values.push_back(std::isnan(value) ? shown(task, std::numeric_limits<double>::infinity()) : value);
    }
    const Spread spread = spread_of(values);
    series.x.push_back(static_cast<double>(count));
    series.y.push_back(spread.median);
    series.low.push_back(spread.lower_quartile);
    series.high.push_back(spread.upper_quartile);
  }
  return series;
}

Figure convergence_figure(const QualityExperiment& experiment) {
  Figure figure{figure_name(experiment, "convergence"),
                "Convergence. The median of the best so far, with the quartiles as a band.",
                {}};
  if (experiment.methods.size() > most_curves) return figure;
  for (const Task& task : experiment.tasks) {
    Panel panel{.title = task.label, .x = {.label = "evaluations", .log = true}};
    Sample values;
    for (const std::string& method : experiment.methods) {
      if (!task.runs.contains(method)) continue;
      Series series = convergence(method, task, task.runs.at(method));
      if (std::ranges::none_of(series.y, [](double y) { return std::isfinite(y); })) continue;
      values.insert(values.end(), series.y.begin(), series.y.end());
      panel.series.push_back(std::move(series));
    }
    panel.y = value_axis(task, values);
    if (!panel.series.empty()) figure.panels.push_back(std::move(panel));
  }
  return figure;
}

// A panel in which every run is solved would show nothing.
Figure box_figure(const QualityExperiment& experiment) {
  Figure figure{figure_name(experiment, "final"), {}, {}};
  std::int64_t solved = 0;
  bool several_runs = false;
  bool infeasible = false;
  for (const Task& task : experiment.tasks) {
    Panel panel{.title = task.label};
    Sample values;
    for (const std::string& method : experiment.methods) {
      if (!task.runs.contains(method)) continue;
      const Sample losses = shown_losses(task, task.runs.at(method));
      values.insert(values.end(), losses.begin(), losses.end());
      panel.bars.push_back({.name = method, .box = spread_of(losses)});
      several_runs = several_runs || losses.size() > 1;
    }
    panel.x = value_axis(task, values);
    const auto finite = std::ranges::count_if(values, [](double v) { return std::isfinite(v); });
    infeasible = infeasible || finite < std::ssize(values);
    if (task.knows_optimum() && std::ranges::max(values) <= solved_error) {
      ++solved;
    } else if (finite > 0) {
      figure.panels.push_back(std::move(panel));
    }
  }
  figure.caption = several_runs ? "Final results. A box spans the quartiles, the thick line is the median, and "
                                  "whiskers reach the best and the worst run."
                                : "Final results. Each mark is a single run.";
  if (infeasible) figure.caption += " Infeasible runs lie at the edge.";
  if (solved > 0) figure.caption += " Left out: " + counted(solved, "problem") + " that every run solved.";
  return figure;
}

void add_panels(Figure figure, const std::string& summary, bool open, Section& section) {
  if (figure.panels.size() > most_panels) {
    figure.caption += " The first " + std::to_string(most_panels) + " of " +
                      counted(std::ssize(figure.panels), "problem") + " are shown.";
    figure.panels.resize(most_panels);
  }
  if (figure.panels.empty() || (open && figure.panels.size() <= most_open_panels)) {
    section.add_figure(std::move(figure));
  } else {
    const std::string count = counted(std::ssize(figure.panels), "plot");
    section.add_folded(summary + " (" + count + ")", std::move(figure));
  }
}

Series targets_met(const std::string& method, const std::vector<const Task*>& tasks, double budget) {
  constexpr int steps = 48;
  const double first = std::max(10.0, budget / 300);
  Sample hits;
  double pairs = 0;
  for (const Task* task : tasks) {
    for (const RunRecord* run : task->runs.at(method)) {
      pairs += static_cast<double>(run->result.evaluations_to.size());
      for (const auto& hit : run->result.evaluations_to) {
        if (hit) hits.push_back(static_cast<double>(*hit));
      }
    }
  }
  std::ranges::sort(hits);
  Series series{.name = method, .stroke = Stroke::curve};
  for (int k = 0; k <= steps; ++k) {
    series.x.push_back(k == steps ? budget : first * std::pow(budget / first, static_cast<double>(k) / steps));
    series.y.push_back(100 * static_cast<double>(std::ranges::upper_bound(hits, series.x.back()) - hits.begin()) /
                       pairs);
  }
  return series;
}

Figure ecdf_figure(const QualityExperiment& experiment) {
  Figure figure{figure_name(experiment, "targets"),
                "Targets reached. The share of all pairs of a run and a target error (1e2, 1e1, ..., 1e-8) on the "
                "shifted problems that were reached within so many evaluations. Higher is better.",
                {}};
  std::map<int, std::vector<const Task*>> by_dim;
  for (const Task* task : experiment.ranked_tasks()) {
    if (!task->any().result.evaluations_to.empty()) by_dim[task->any().result.dim].push_back(task);
  }
  if (experiment.methods.size() > most_curves) return figure;
  for (const auto& [dim, tasks] : by_dim) {
    double budget = 20;
    for (const Task* task : tasks) {
      for (const auto& [method, runs] : task->runs) {
        for (const RunRecord* run : runs) budget = std::max(budget, static_cast<double>(run->result.evaluations));
      }
    }
    Panel panel{.title = "D = " + grouped(dim) + ", " + counted(std::ssize(tasks), "problem"),
                .x = {.label = "evaluations", .log = true},
                .y = {.label = "targets reached, %", .include = {0, 10}}};
    for (const std::string& method : experiment.methods) panel.series.push_back(targets_met(method, tasks, budget));
    figure.panels.push_back(std::move(panel));
  }
  return figure;
}

// A row for each task and a column for each method, or the other way round where that is narrower.
Table grid_table(const QualityExperiment& experiment, std::string caption, const auto& cell_of) {
  const bool turned = experiment.methods.size() > std::max(most_curves, experiment.tasks.size());
  Table table{std::move(caption), {turned ? "Method" : "Problem"}};
  for (const std::string& method : experiment.methods) {
    if (turned) table.rows.emplace_back(1, method);
    if (!turned) table.header.push_back(method);
  }
  for (const Task& task : experiment.tasks) {
    if (turned) table.header.push_back(task.label);
    if (!turned) table.rows.emplace_back(1, task.label);
    for (std::size_t m = 0; m < experiment.methods.size(); ++m) {
      const auto runs = task.runs.find(experiment.methods[m]);
      (turned ? table.rows[m] : table.rows.back())
          .push_back(runs == task.runs.end() ? absent_cell() : cell_of(task, runs->second));
    }
  }
  return table;
}

Cell median_cell(const Task& task, const Runs& runs) {
  const auto failed = std::ranges::count_if(runs, [](const RunRecord* run) { return std::isinf(loss(*run)); });
  const double middle = median(shown_losses(task, runs));
  Cell cell(std::isinf(middle) ? "none" : rounded(middle, task.knows_optimum() ? 3 : 5));
  if (task.setting.contains("target_error") && middle <= solved_error) cell.text = "≤" + rounded(solved_error);
  if (const int solved = count_solved(runs); solved > 0) cell.note = grouped(solved) + " solved";
  if (failed > 0) cell.note += (cell.note.empty() ? "" : ", ") + grouped(failed) + " infeasible";
  Sample errors;
  for (const RunRecord* run : runs) {
    if (run->measures.contains(test_error)) errors.push_back(run->measures.at(test_error));
  }
  if (!errors.empty()) cell.note = "test error " + fixed(mean(errors), 1) + "%";
  const double own = median(ranked_losses(runs));
  const auto no_better = [&](const auto& other) { return median(ranked_losses(other.second)) >= own; };
  if (task.any().shifted && task.runs.size() > 1 && std::isfinite(own) && std::ranges::all_of(task.runs, no_better)) {
    cell.tone = Tone::good;
  }
  return cell;
}

Cell running_time_cell(const Task& /*task*/, const Runs& runs) {
  std::vector<Attempt> attempts;
  for (const RunRecord* run : runs) {
    if (!run->result.evaluations_to.empty())
      attempts.push_back({run->result.evaluations_to.back(), run->result.evaluations});
  }
  const double expected = expected_running_time(attempts);
  return std::isinf(expected) ? absent_cell() : Cell(abridged(expected));
}

void add_ranking(const QualityExperiment& experiment, Section& section) {
  const std::vector<const Task*> tasks = experiment.ranked_tasks();
  const std::optional<Ranking> ranking = rank_methods(experiment.methods, tasks);
  if (!ranking) {
    if (experiment.methods.size() > 1) {
      const bool own = experiment.study->paper.empty();
      section.add_text(
          std::string("Nothing is ranked here: ranks are given only on shifted problems that every method ran.") +
          (own ? " A study file can declare that a problem's optimum is off_centre." : ""));
    }
    return;
  }
  const std::string leader = ranking->standings.front().method;
  Table table{"Ranks on " + counted(ranking->tasks, "shifted problem") +
              ". Mean rank of the median result, 1 being the best"};
  if (ranking->tasks > 1) {
    table.caption +=
        "; Friedman's χ² = " + rounded(ranking->friedman.chi_squared) + ", " + p_value_text(ranking->friedman.p);
  }
  table.caption +=
      ". The last three columns count the problems by rank-sum tests against the first row, at the 5% level after "
      "Holm's correction over the whole table.";
  if (ranking->too_few_runs) table.caption += " With so few runs, no test can reach that level.";
  if (!tasks.front()->setting.contains("evaluations")) {
    table.caption += " The budget is not in evaluations, so methods may have made different numbers of them.";
  }
  table.header = {"Method", "Mean rank", "Runs solved", "Worse than the first", "No clear difference", "Better"};
  for (const Standing& standing : ranking->standings) {
    int solved = 0;
    std::int64_t runs = 0;
    for (const Task* task : tasks) {
      solved += count_solved(task->runs.at(standing.method));
      runs += std::ssize(task->runs.at(standing.method));
    }
    std::vector<Cell>& row = table.rows.emplace_back(1, standing.method);
    row.emplace_back(fixed(standing.mean_rank, 2));
    row.push_back(tasks.front()->knows_optimum() ? Cell(grouped(solved) + " of " + grouped(runs)) : absent_cell());
    for (const int count : {standing.leader_better, ranking->tasks - standing.leader_better - standing.leader_worse,
                            standing.leader_worse}) {
      row.push_back(standing.method == leader ? absent_cell() : Cell(grouped(count)));
    }
  }
  section.add_table(std::move(table));
}

std::string introduction(const QualityExperiment& experiment) {
  std::set<std::int64_t> counts;
  std::vector<Setting> settings;
  bool generated = false;
  for (const Task& task : experiment.tasks) {
    generated = generated || task.any().result.data_source == "generated";
    for (const auto& [method, runs] : task.runs) {
      counts.insert(std::ssize(runs));
      settings.push_back(runs.front()->setting);
    }
  }
  const std::string shared = describe(without_defaults(shared_entries(settings)));
  return experiment.record->note + (experiment.record->note.empty() ? "" : " ") + counted(counts, "run") +
         " of each case" + (shared.empty() ? "." : ": " + shared + ".") +
         (generated ? " The CEC problems use seeded shifts and rotations of our own, not the official files." : "") +
         scale_remark(*experiment.record);
}

}  // namespace

void add_quality_experiment(const QualityExperiment& experiment, Section& section, Figure opening) {
  section.add_text(introduction(experiment));
  section.add_figure(std::move(opening));
  section.add_table(feasibility_table(experiment));
  add_ranking(experiment, section);
  section.add_figure(ecdf_figure(experiment));
  Figure curves = convergence_figure(experiment);
  const bool boxes_open = curves.panels.size() < 4;
  add_panels(std::move(curves), "Convergence", true, section);
  add_panels(box_figure(experiment), "Box plots of the final results", boxes_open, section);
  section.add_table(grid_table(experiment,
                               "Median final error. Where no optimum is known it is the best value. A run is solved at "
                               "an error of 1e-8; on shifted problems the best median is marked.",
                               median_cell));
  Table times = grid_table(experiment,
                           "Expected running time. The evaluations spent in all runs for each one that reached an "
                           "error of 1e-8; a dash where none did.",
                           running_time_cell);
  const auto has_time = [](const std::vector<Cell>& row) {
    return std::any_of(row.begin() + 1, row.end(), [](const Cell& cell) { return cell.tone != Tone::absent; });
  };
  if (std::ranges::any_of(times.rows, has_time)) section.add_folded("Expected running time", std::move(times));
}

}  // namespace shoal::detail::study
