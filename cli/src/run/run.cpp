#include <algorithm>
#include <functional>
#include <numeric>

#include <shoal/detail/text/text.hpp>
#include <shoal/runs.hpp>

#include "checkpointer.hpp"
#include "commands.hpp"
#include "exit_status.hpp"
#include "flags/problem_flags.hpp"
#include "flags/search_flags.hpp"
#include "flags/simulator_flags.hpp"
#include "interrupts.hpp"
#include "output/console.hpp"
#include "run_report.hpp"

namespace shoal::cli {
namespace {

// Other libraries take a list of lower bounds and a list of upper ones.
void warn_of_fixed_box(const Bounds& bounds) {
  if (bounds.lower != bounds.upper) return;
  std::string message = "--bounds fixes every variable, so there is nothing to search";
  if (bounds.dim() == 2 && bounds.lower[0] < bounds.lower[1]) {
    const std::string range = detail::number_text(bounds.lower[0]) + ":" + detail::number_text(bounds.lower[1]);
    message +=
        "; if these are the lower and then the upper bounds, write a range for each variable: --bounds=" + range + "," +
        range;
  }
  note(message);
}

// A checkpoint holds one run, and a program's failures are counted run by run.
bool go_together(const BuiltProblem& built, const Search& search, const Checkpointer& checkpointer) {
  if (search.runs == 1 || checkpointer.keeps_checkpoint() || built.pool) return false;
  const Options options = search.for_run(0);
  return can_run_side_by_side(built.problem, options) ||
         (!checkpointer.keeps_history() && can_share_launches(built.problem, options));
}

// Returns whether every run has been shown.
bool run_together(const Problem& problem, const Search& search, Checkpointer& checkpointer,
                  const std::function<void(const Result&)>& show) {
  // A series holds all its results.
  constexpr int most_runs = 1 << 16;
  constexpr int most_coordinates = 1 << 24;
  const int step = std::min(most_runs, most_coordinates / problem.bounds.dim());
  ProgressBar bar;
  int shown = 0;
  while (shown < search.runs && !(shown > 0 && interrupted())) {
    const int first = shown;
    const int count = std::min(step, search.runs - first);
    Options options = search.for_run(first);
    std::vector<std::uint64_t> seeds(count);
    std::iota(seeds.begin(), seeds.end(), options.seed);
    std::optional<RunSeries> series;
    if (checkpointer.keeps_history()) {
      // A run's rows come before its result.
      options.history = [&](const Progress& row) { checkpointer.add_history(row, seeds[series->results().size()]); };
    }
    const InterruptScope interruptible(series.emplace(problem, options, seeds));
    for (bool more = true; more;) {
      more = series->advance();
      checkpointer.flush_history();
      for (; shown - first < std::ssize(series->results()); ++shown) show(series->results()[shown - first]);
      bar.show((first + series->fraction_done() * count) / search.runs,
               std::to_string(shown) + " of " + counted(search.runs, "run") + " done");
    }
    if (shown < first + count) break;
  }
  return shown == search.runs;
}

void add_examples(Flags& flags) {
  flags.example("shoal run --problem rastrigin --dim 30 --shift 1 --evaluations 1e6");
  flags.example("shoal run --problem cec2022_f1 --dim 10 --data cec2022/ --runs 30 --json");
  flags.example("shoal run --objective 'x[0]^2+x[1]^2' --constraint 'x[0]+x[1]>=1' --dim 2 --bounds=-5:5");
  flags.example("shoal run --objective '(log10(x[0])+6)^2' --bounds=1e-9:1e3 --log-scale 0 --tolerance 1e-10");
  flags.example(
      "shoal run --command 'python3 model.py' --bounds=0:1,1:9 --integer 1 --batch 8 --backend openmp --threads 8");
  flags.example("shoal run --command './solver {{x}}' --answer-after 'drag =' --dim 3 --bounds=0:1");
  flags.example("shoal run --command './solver deck.in' --template deck.in --answer-file out.txt --bounds=0:1,2:5");
  flags.example("shoal run --problem ackley --dim 1000 --iterations 1e5 --checkpoint ackley.ckpt --history ackley.csv");
  flags.example("shoal run --resume ackley.ckpt --iterations 2e5");
  flags.example("mpirun -n 4 shoal run --problem sphere --dim 1000 --algorithm abc --islands 20");
}

}  // namespace

int run_command(Flags& flags) {
  ProblemFlags chosen;
  Search search;
  KeepFlags keep;
  bool json = false;
  flags.toggle("--json", "Print one JSON object a run", json);
  add_problem_flags(flags, chosen);
  add_search_flags(flags, search);
  add_keep_flags(flags, keep);
  add_examples(flags);
  flags.parse();

  Checkpointer checkpointer(flags, keep, search);
  check_simulator_flags(flags);
  check_search_flags(flags, search);
  chosen.simulator.directory = checkpointer.command_directory();
  search.options.guesses = chosen.guesses;
  const BuiltProblem built = build_problem(chosen);
  warn_of_fixed_box(built.problem.bounds);
  const bool constrained = !chosen.constraints.empty() || !built.problem.constraints.empty() || chosen.name == "spring";

  ReportPrinter printer(json);
  const auto show = [&](const Result& result, const std::optional<apps::CommandFailures>& failures) {
    RunReport report = report_of(result, failures, constrained);
    printer.print(report);
    if (result.stop_reason == StopReason::no_finite_value) {
      note(result.skipped == result.evaluations ? "no point met the kept constraints, so the objective was never called"
                                                : "the objective was NaN or infinite at every point tried");
    }
    return report;
  };

  catch_interrupts();
  for (const RunReport& earlier : checkpointer.open(built)) printer.print(earlier);
  if (go_together(built, search, checkpointer)) {
    const bool complete =
        run_together(built.problem, search, checkpointer, [&](const Result& result) { show(result, {}); });
    printer.print_summary(chosen.maximize);
    return complete ? std::max(printer.status(), checkpointer.has_failed_to_write() ? exit_failed : exit_done)
                    : exit_interrupted;
  }
  for (int index = checkpointer.first_run(); index < search.runs && printer.status() != exit_interrupted; ++index) {
    const Checkpointer::Outcome outcome = checkpointer.carry_out(built.problem, index);
    checkpointer.add_report(show(outcome.result, outcome.failures), index);
    if (outcome.error) std::rethrow_exception(outcome.error);
  }
  printer.print_summary(chosen.maximize);
  return std::max(printer.status(), checkpointer.has_failed_to_write() ? exit_failed : exit_done);
}

}  // namespace shoal::cli
