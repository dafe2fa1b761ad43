#include <shoal/detail/study/runner.hpp>

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>
#include <tuple>
#include <utility>

#include <shoal/detail/report/store.hpp>
#include <shoal/detail/report/wording.hpp>
#include <shoal/detail/text/text.hpp>

#include "planning/earlier_data.hpp"
#include "planning/forecast.hpp"
#include "planning/plan.hpp"
#include "planning/shortfall.hpp"

namespace shoal::detail::study {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

std::string time_left_text(double seconds) {
  if (seconds < 100) return fixed(seconds, 0) + " s";
  return seconds < 6000 ? fixed(seconds / 60, 0) + " min" : fixed(seconds / 3600, 1) + " h";
}

// Only runs on seq share the machine, and only as many as fit in half of its memory.
int side_by_side(const PlannedExperiment& planned, const StudyOptions& options) {
  const double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double most =
      std::min<double>(options.jobs.value_or(options.machine.threads), static_cast<double>(planned.jobs.size()));
  for (const Job& job : planned.jobs) {
    most = std::min(most, job.place.backend == "seq" && job.ranks == 1 ? memory / 2 / job.bytes : 1);
  }
  return planned.experiment->kind == ExperimentKind::quality ? std::max(1, static_cast<int>(most)) : 1;
}

// Within each case the places take turns, and each repeat starts one place further on.
void interleave(std::vector<Job>& jobs) {
  for (auto first = jobs.begin(); first != jobs.end();) {
    const auto last = std::find_if(first, jobs.end(), [&](const Job& job) { return job.setting != first->setting; });
    std::map<std::string, std::size_t> places;
    for (auto job = first; job != last; ++job) places.emplace(job->place_key(), places.size());
    std::ranges::sort(first, last, {}, [&](const Job& job) {
      return std::pair(job.run, (places[job.place_key()] + job.run - 1) % places.size());
    });
    first = last;
  }
}

// Whether the full scale has back ends, forms, threads or ranks that the chosen one lacks.
bool fewer_places(const PlannedExperiment& planned) {
  std::set<std::tuple<std::string, std::string, int, int>> places;
  for (const Case& one : planned.cases) places.emplace(one.backend, one.form, one.threads, one.ranks);
  return std::ranges::any_of(planned.experiment->full_cases, [&](const Case& one) {
    return !places.contains({one.backend, one.form, one.threads, one.ranks});
  });
}

// Every case gets its first run before any gets its second, and long runs start early. Seeds that share launches lie
// together.
void order_untimed(std::vector<Job>& jobs) {
  std::ranges::stable_sort(jobs, {}, [](const Job& job) {
    return std::pair(job.shares_launches ? 0 : job.run, -job.evaluations * job.dim);
  });
}

// The job at `first`, and those after it that share its launches.
std::span<const Job> group_at(const std::vector<Job>& jobs, std::size_t first) {
  const Job& job = jobs[first];
  std::size_t last = first + 1;
  while (job.shares_launches && last < jobs.size() && jobs[last].setting == job.setting &&
         jobs[last].place_key() == job.place_key())
    ++last;
  return std::span(jobs).subspan(first, last - first);
}

class Session {
 public:
  Session(const Study& study, const StudyOptions& options, const std::filesystem::path& folder,
          const Observer& observer)
      : study_(study),
        options_(options),
        observer_(observer),
        problems_(study, options.data),
        planned_(plan_study(study, options, problems_)),
        job_runner_(problems_, options.program),
        writer_(folder),
        stored_(read_folder(folder)) {}

  bool run() {
    adopt_machine();
    if (!identify_earlier_data(planned_, job_runner_, stored_study(), stored_.runs,
                               [&] { return !observer_.interrupted(); }))
      return false;
    mention_data();
    drop_stored_jobs();
    measure_shortfalls();
    save_context();
    for (PlannedExperiment& planned : planned_) {
      const int workers = side_by_side(planned, options_);
      for (const Job& job : planned.jobs) forecast_.expect(planned.record.name, job, workers);
    }
    for (PlannedExperiment& planned : planned_) {
      if (!planned.jobs.empty() && !stopping_) run_experiment(planned);
    }
    mention_omissions();
    return !stopping_;
  }

 private:
  void adopt_machine() {
    const Machine& machine = options_.machine;
    const auto known = std::ranges::find(stored_.machines, machine.label, &Machine::label);
    if (known == stored_.machines.end()) {
      stored_.machines.push_back(machine);
      return;
    }
    if (!known->cpu.empty() &&
        (known->cpu != machine.cpu || known->gpu != machine.gpu || known->threads != machine.threads)) {
      throw InvalidInput("the folder holds results of other hardware under the label '" + machine.label +
                         "'; choose another folder, or another label with --machine");
    }
    add_build(*known, machine);
  }

  StudyRecord& stored_study() {
    const auto found = std::ranges::find_if(stored_.studies, [&](const StudyRecord& s) {
      return s.name == study_.record.name && s.machine == options_.machine.label;
    });
    if (found != stored_.studies.end()) return *found;
    StudyRecord& added = stored_.studies.emplace_back(study_.record);
    added.machine = options_.machine.label;
    return added;
  }

  void mention_data() const {
    std::set<std::string> notes;
    std::map<std::string, std::string> digests;
    for (const PlannedExperiment& planned : planned_) {
      if (planned.chosen) notes.insert(planned.record.data_notes.begin(), planned.record.data_notes.end());
      for (const Job& job : planned.jobs) {
        if (!job.data_digest.empty()) digests.emplace(data_key(job.setting), job.data_digest);
      }
    }
    for (const RunRecord& run : stored_.runs) {
      if (run.data_digest.empty() || run.study != study_.record.name || run.machine != options_.machine.label) continue;
      const auto today = digests.find(data_key(run.setting));
      if (today == digests.end() || today->second == run.data_digest) continue;
      notes.insert(text_of(run.setting, "problem") +
                   ": the folder holds runs on other data, which stay a case of their own");
    }
    for (const std::string& note : notes) observer_.note(note);
  }

  // Also counts what each experiment will have stored in the end.
  void drop_stored_jobs() {
    std::map<std::string, std::set<std::string>> keys;
    std::set<std::string> other_commits;
    for (const RunRecord& run : stored_.runs) {
      if (run.study != study_.record.name || run.machine != options_.machine.label) continue;
      keys[run.experiment].insert(job_of(run).key());
      if (run.commit != options_.machine.commit) other_commits.insert(run.commit);
    }
    std::int64_t kept = 0;
    for (PlannedExperiment& planned : planned_) {
      const std::set<std::string>& stored = keys[planned.record.name];
      const auto dropped = std::erase_if(planned.jobs, [&](const Job& job) { return stored.contains(job.key()); });
      planned.record.expected_runs = std::ssize(stored) + std::ssize(planned.jobs);
      if (planned.chosen) {
        kept += static_cast<std::int64_t>(dropped);
      } else {
        planned.jobs.clear();
      }
    }
    if (kept == 0) return;
    observer_.note(
        "keeping " + counted(kept, "run") + " that the folder already holds" +
        (other_commits.empty() ? "" : ", some from commit " + listed({other_commits.begin(), other_commits.end()})) +
        "; choose another folder to measure afresh");
  }

  // Of what the folder will hold, which may be more than this command asks for.
  void measure_shortfalls() {
    for (PlannedExperiment& planned : planned_) {
      std::vector<Case> held = planned.cases;
      for (const RunRecord& run : stored_.runs) {
        if (run.study == study_.record.name && run.machine == options_.machine.label &&
            run.experiment == planned.record.name) {
          held.push_back({.setting = without(run.setting, {"data"}), .backend = run.result.backend, .runs = run.run});
        }
      }
      planned.record.shortfall = shortfall(held, planned.experiment->full_cases);
      planned.record.reduced = !planned.record.shortfall.empty() || fewer_places(planned);
    }
  }

  void save_context() {
    StudyRecord* place = &stored_study();
    StudyRecord previous = std::exchange(*place, study_.record);
    std::vector<ExperimentRecord>& earlier = previous.experiments;
    place->machine = options_.machine.label;
    place->earlier_data = std::move(previous.earlier_data);
    for (const PlannedExperiment& planned : planned_) {
      const auto before = std::ranges::find(earlier, planned.record.name, &ExperimentRecord::name);
      place->experiments.push_back(planned.chosen || before == earlier.end() ? planned.record : *before);
      if (before != earlier.end()) earlier.erase(before);
    }
    writer_.write_context(stored_);
  }

  void mention_omissions() const {
    std::set<std::string> subjects;
    for (const PlannedExperiment& planned : planned_) {
      for (const Omission& omission : planned.record.omissions) {
        if (planned.chosen) subjects.insert(omission.what);
      }
    }
    if (!subjects.empty())
      observer_.note("left out, for reasons that the report gives: " +
                     joined({subjects.begin(), subjects.end()}, "; "));
  }

  void run_experiment(PlannedExperiment& planned) {
    const bool timed = planned.experiment->kind == ExperimentKind::time;
    const int workers = side_by_side(planned, options_);
    observer_.note(planned.record.name + ": " + counted(std::ssize(planned.jobs), timed ? "timed run" : "run") +
                   (workers > 1 ? ", " + std::to_string(workers) + " at a time" : ""));
    if (timed) {
      interleave(planned.jobs);
    } else {
      order_untimed(planned.jobs);
    }
    next_ = 0;
    finished_ = 0;
    warmed_.clear();
    {
      std::vector<std::jthread> helpers;
      for (int k = 1; k < workers; ++k) helpers.emplace_back([&] { work(planned); });
      work(planned);
    }
    save_context();
    if (failure_) std::rethrow_exception(failure_);
  }

  void work(PlannedExperiment& planned) {
    try {
      for (std::size_t k = next_++; k < planned.jobs.size() && go_on(planned); k = next_++) {
        const std::span<const Job> jobs = group_at(planned.jobs, k);
        next_ += jobs.size() - 1;  // jobs on a GPU have one worker
        attempt(planned, jobs);
      }
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      stopping_ = true;
    }
  }

  // A place that turns out not to take a case costs only that case.
  void attempt(PlannedExperiment& planned, std::span<const Job> jobs) {
    const Clock::time_point start = Clock::now();
    const Job& job = jobs.front();
    const ExperimentKind kind = planned.experiment->kind;
    const Extras extras{planned.experiment->curves, kind == ExperimentKind::count};
    const auto more = [&] { return go_on(planned); };
    std::int64_t kept = 0;
    const auto keep = [&](RunRecord record) {
      store(planned, std::move(record));
      ++kept;
    };
    std::string refusal;
    try {
      Job first = job;
      first.run = 1;
      if (kind == ExperimentKind::time && warmed_.insert(first.key()).second) job_runner_.warm_up(job);
      if (jobs.size() > 1) {
        job_runner_.perform_seeds(jobs, extras, more, keep);
      } else if (std::optional<RunRecord> record = job_runner_.perform(job, extras, more)) {
        keep(std::move(*record));
      }
    } catch (const Unavailable& reason) {
      refusal = reason.what();
    } catch (const InvalidInput& reason) {
      // The case itself was accepted on seq.
      if (job.place.form.empty() && job.place.device == Device::cpu) throw;
      refusal = reason.what();
    }
    const std::scoped_lock lock(mutex_);
    const double seconds = seconds_since(start) / static_cast<double>(jobs.size());
    for (const Job& done : jobs) forecast_.finish(planned.record.name, done, seconds);
    finished_ += jobs.size();
    if (refusal.empty()) return;
    planned.record.expected_runs -= std::ssize(jobs) - kept;
    planned.omit(job.ranks > 1 ? "Runs on " + counted(job.ranks, "rank")
                               : "Some cases of " + planned.record.name + " on " + job.place.backend + ":" +
                                     to_string(job.place.device) +
                                     (job.place.form.empty() ? "" : " in the form " + job.place.form),
                 refusal);
  }

  void store(const PlannedExperiment& planned, RunRecord record) {
    record.study = study_.record.name;
    record.experiment = planned.record.name;
    record.kind = planned.experiment->kind;
    record.machine = options_.machine.label;
    record.commit = options_.machine.commit;
    const std::scoped_lock lock(mutex_);
    writer_.append(record);
  }

  bool go_on(const PlannedExperiment& planned) {
    constexpr double seconds_between_reports = 0.1;
    const std::scoped_lock lock(mutex_);
    if (observer_.interrupted()) stopping_ = true;
    if (seconds_since(last_report_) < seconds_between_reports) return !stopping_;
    last_report_ = Clock::now();
    const std::optional<double> left = forecast_.seconds_left();
    const double spent = seconds_since(start_);
    observer_.progress(left ? spent / (spent + *left) : 0,
                       planned.record.name + " " + std::to_string(finished_) + "/" +
                           std::to_string(planned.jobs.size()) +
                           (left ? "  about " + time_left_text(*left) + " left" : ""));
    return !stopping_;
  }

  const Study& study_;
  const StudyOptions& options_;
  const Observer& observer_;
  ProblemMaker problems_;
  std::vector<PlannedExperiment> planned_;
  JobRunner job_runner_;
  ResultsWriter writer_;
  Results stored_;
  std::set<std::string> warmed_;  // timed runs have one worker
  std::atomic<std::size_t> next_ = 0;

  std::mutex mutex_;  // guards the writer, the observer and all below
  Forecast forecast_;
  std::size_t finished_ = 0;
  bool stopping_ = false;
  std::exception_ptr failure_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_report_;
};

std::string describe_experiment(const PlannedExperiment& planned) {
  std::vector<Setting> settings;
  std::vector<std::map<std::string, int>> runs;  // of each setting, by place
  double evaluations = 0;
  for (const Job& job : planned.jobs) {
    if (settings.empty() || settings.back() != job.setting) {
      settings.push_back(job.setting);
      runs.emplace_back();
    }
    std::string place = job.place.backend + (job.place.device == Device::cpu ? "" : ":" + to_string(job.place.device));
    if (!job.place.form.empty()) place += " in the form " + job.place.form;
    if (job.place.threads > 0) place += " with " + counted(job.place.threads, "thread");
    if (job.ranks > 1) place += " on " + counted(job.ranks, "rank");
    ++runs.back()[place];
    evaluations += job.evaluations;
  }
  std::string text = planned.record.name + " (" + to_string(planned.experiment->kind) +
                     "): " + counted(std::ssize(settings), "case") + ", " + counted(std::ssize(planned.jobs), "run") +
                     ", about " + abridged(evaluations) + " evaluations\n";
  if (const std::string shared = describe(shared_entries(settings)); !shared.empty()) text += "  all: " + shared + "\n";
  const std::vector<std::string> labels = distinguish(settings);
  for (std::size_t k = 0; k < settings.size(); ++k) {
    std::vector<std::string> places;
    for (const auto& [place, count] : runs[k]) places.push_back(std::to_string(count) + " × " + place);
    text += "  " + labels[k] + ": " + joined(places) + "\n";
  }
  if (const std::string less = shortfall(planned.cases, planned.experiment->full_cases); !less.empty())
    text += "  less than --full: " + less + "\n";
  for (const std::string& note : planned.record.data_notes) text += "  " + note + "\n";
  for (const Omission& omission : planned.record.omissions)
    text += "  left out: " + omission.what + ". " + omission.why + "\n";
  return text;
}

}  // namespace

std::string describe_work(const Study& study, const StudyOptions& options) {
  ProblemMaker problems(study, options.data);
  std::string text;
  std::int64_t runs = 0;
  for (const PlannedExperiment& planned : plan_study(study, options, problems)) {
    if (!planned.chosen) continue;
    text += describe_experiment(planned);
    runs += std::ssize(planned.jobs);
  }
  return text + study.record.name + ": " + counted(runs, "run") + " in all\n";
}

bool run_study(const Study& study, const StudyOptions& options, const std::filesystem::path& folder,
               const Observer& observer) {
  return Session(study, options, folder, observer).run();
}

}  // namespace shoal::detail::study
