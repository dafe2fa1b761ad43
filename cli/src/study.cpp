// `shoal study` and `shoal report`.
#include <shoal/detail/report/files.hpp>
#include <shoal/detail/report/report.hpp>
#include <shoal/detail/report/store.hpp>
#include <shoal/detail/study/machine.hpp>
#include <shoal/detail/study/runner.hpp>

#include "commands.hpp"
#include "exit_status.hpp"
#include "output/console.hpp"
#include "output/progress.hpp"
#include "run/interrupts.hpp"

namespace shoal::cli {
namespace {

namespace fs = std::filesystem;
namespace studies = detail::study;

void refuse_ranks() {
  if (launched_ranks()) throw InvalidInput("run this command without mpirun; a study starts the ranks that it needs");
}

void write_report(const std::vector<fs::path>& sources, const fs::path& out) {
  const studies::Results results = studies::read_results(sources);
  for (const studies::Omission& lost : results.unreadable) note(lost.what + " was skipped: " + lost.why);
  studies::make_folder(out);
  for (const studies::Answer& answer : studies::write_report(results, out)) {
    print_line(answer.question + " " + answer.answer + ".\n  " + answer.evidence);
  }
  print_line("Report: " + (out / "report.html").string() + " and " + (out / "report.md").string());
}

std::string builtin_list() {
  Table rows;
  for (const studies::BuiltinStudy& builtin : studies::builtin_studies()) {
    const studies::Study study = studies::load_study(builtin.name);
    rows.push_back({builtin.name, study.record.title});
    for (const studies::Experiment& experiment : study.experiments)
      rows.push_back({"  " + experiment.name, "  " + experiment.title});
  }
  return aligned(rows);
}

bool run_with_progress(const studies::Study& study, const studies::StudyOptions& options, const fs::path& out) {
  catch_interrupts();
  ProgressBar bar;
  const auto show = [&bar](double fraction, const std::string& text) { bar.show(fraction, text); };
  return studies::run_study(study, options, out, {note, show, interrupted});
}

}  // namespace

int study_command(Flags& flags) {
  std::string name;
  std::string label;
  std::optional<fs::path> out;
  studies::StudyOptions options;
  bool dry_run = false;
  bool list = false;
  bool show = false;
  flags.option("STUDY", "", "quick, gpu, portability, quality, papo, woamm, protopso, cpso, pabc, or a .toml file",
               name);
  flags.option("--out", "DIR", "Where results and the report go, or go on from (default: STUDY-results)", out);
  flags.toggle("--full", "Run at the papers' sizes, which can take hours", options.full);
  flags.each("--only", "EXPERIMENT", "Run just this experiment; repeatable", options.only);
  flags.option("--algorithm", "NAME,...", "Run just these algorithms' cases", options.algorithms).repeatable();
  flags.option("--seed", "S", "The first seed of every case, instead of the study's or a competition's", options.seed);
  flags.custom("--runs", "R", "Runs or timed repeats of every case, instead of the study's own numbers",
               [&](const std::string& text) { options.runs = read_int_between(text, 1, studies::max_runs); });
  flags.custom("--jobs", "J", "Quality runs at once (default: one for each hardware thread)",
               [&](const std::string& text) { options.jobs = read_int_between(text, 1, max_threads); });
  flags.option("--data", "DIR", "CEC files, tables and images, in DIR or under its cec2022/, cec2008/, uci/, images/",
               options.data);
  flags.option("--machine", "LABEL", "What reports call this machine (default: its CPU)", label);
  flags.toggle("--dry-run", "Check the study and list its work", dry_run);
  flags.toggle("--list", "List the built-in studies and their experiments", list);
  flags.toggle("--show", "Print a built-in study's file, to start your own from", show);
  flags.example("shoal study quick");
  flags.example("shoal study quality --data cec-files --out results");
  flags.example("shoal study quality --only cec2022-10 --algorithm auto --seed 101 --out results-101");
  flags.example("shoal study pabc --full --dry-run");
  flags.example("shoal study quick --show > mine.toml");
  flags.parse();
  refuse_ranks();

  if (list || show) {
    print(list ? builtin_list() : studies::builtin_study_text(name));
    return exit_done;
  }
  if (name.empty()) throw InvalidInput("name a study or a .toml file; shoal study --list shows those built in");
  const studies::Study study = studies::load_study(name);
  options.machine = studies::describe_this_machine(studies::build_facts(), label);
  std::error_code ignored;
  options.program = fs::read_symlink("/proc/self/exe", ignored);
  if (options.program.empty()) options.program = "shoal";
  if (dry_run) {
    print(studies::describe_work(study, options));
    return exit_done;
  }
  if (!out) out = fs::path(name).stem().concat("-results");
  const bool complete = run_with_progress(study, options, *out);
  if (!complete) note("interrupted; the same command goes on from here");
  write_report({*out}, *out);
  return complete ? exit_done : exit_interrupted;
}

int report_command(Flags& flags) {
  std::vector<fs::path> sources;
  fs::path out;
  flags.each("DIR", "", "Folders of stored results, with any Google Benchmark JSON files in them", sources).required();
  flags.option("--out", "DIR", "Where the report goes", out).required();
  flags.example("shoal report results --out results");
  flags.example("shoal report laptop gpu-server --out both");
  flags.parse();
  refuse_ranks();
  write_report(sources, out);
  return exit_done;
}

}  // namespace shoal::cli
