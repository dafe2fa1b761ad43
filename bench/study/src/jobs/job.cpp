#include "job.hpp"

#include <algorithm>
#include <chrono>
#include <numeric>
#include <utility>

#include <shoal/detail/report/cec_protocol.hpp>
#include <shoal/runs.hpp>

#include "counting.hpp"
#include "digest.hpp"
#include "mpirun.hpp"

namespace shoal::detail::study {
namespace {

// 10, 20, 30, 50, 100, ...: the same for all runs, so that curves of different lengths line up.
std::vector<std::int64_t> curve_counts(const Job& job) {
  if (job.setting.contains("protocol")) return cec_protocol::checkpoints(job.dim);
  std::vector<std::int64_t> counts;
  for (std::int64_t decade = 10; decade < 1'000'000'000'000'000; decade *= 10) {
    counts.insert(counts.end(), {decade, 2 * decade, 3 * decade, 5 * decade, 7 * decade});
  }
  return counts;
}

void ask_for_curve(const Job& job, const Problem& problem, Options& options) {
  options.record.at_evaluations = curve_counts(job);
  if (!problem.optimum) return;
  for (const double error : error_targets)
    options.record.targets.push_back(*problem.optimum + (problem.maximize ? -error : error));
}

void keep_curve(const Job& job, std::optional<double> optimum, RunRecord& record) {
  const Result& result = record.result;
  const bool protocol = job.setting.contains("protocol");
  const std::vector<std::int64_t> counts = curve_counts(job);
  for (std::size_t k = 0; k < counts.size(); ++k) {
    const double value = result.best_at[k];
    record.curve_evaluations.push_back(protocol ? counts[k] : std::min(counts[k], result.evaluations));
    record.curve.push_back(!optimum ? value : record.maximize ? *optimum - value : value - *optimum);
    if (!protocol && counts[k] >= result.evaluations) break;
  }
}

std::vector<std::string> search_arguments(const Job& job) {
  std::vector<std::string> words{"--json", "--seed=" + std::to_string(job.seed), "--backend=" + job.place.backend,
                                 "--device=" + to_string(job.place.device)};
  if (job.place.threads > 0)
    words.insert(words.end(), {"--threads=" + std::to_string(job.place.threads), "--exact-threads"});
  if (!job.place.form.empty()) words.push_back("--form=" + job.place.form);
  const Keys flags{"algorithm",          "population", "iterations", "evaluations", "islands",  "topology",
                   "migration_interval", "rng",        "precision",  "migration",   "tolerance"};
  if (job.setting.contains("polish")) words.emplace_back("--polish");
  if (job.setting.contains("cache")) words.emplace_back(job.setting.at("cache") == "on" ? "--cache" : "--no-cache");
  for (const auto& [key, value] : job.setting) {
    std::string flag = key == "migration_interval" ? "migration-interval" : key;
    if (key.starts_with(parameter_prefix)) flag[parameter_prefix.size() - 1] = '=';
    if (flags.contains(key) || key.starts_with(parameter_prefix))
      words.push_back("--" + flag.append("=").append(value));
  }
  return words;
}

bool wants_curve(const Job& job, Extras extras) { return extras.curve || job.setting.contains("protocol"); }

// `others` are the results of the runs that went together with the first.
RunRecord record_of(const Job& job, const PreparedProblem& prepared, Result first, bool with_curve,
                    std::span<const Result> others = {}) {
  RunRecord record;
  record.setting = job.setting;
  record.run = job.run;
  record.threads_asked = job.place.threads;
  record.form = job.place.form;
  record.data_digest = job.data_digest;
  record.shifted = prepared.shifted;
  record.constrained = prepared.constrained;
  record.maximize = prepared.problem.maximize;
  Result& result = record.result = std::move(first);
  if (job.ranks == 1) result.seconds += prepared.seconds;
  if (with_curve) keep_curve(job, prepared.problem.optimum, record);
  if (prepared.measure && !result.best_position.empty()) record.measures = prepared.measure(result);
  result.problem = job.setting.at("problem");
  result.best_at.clear();
  std::vector<double> best = std::exchange(result.best_position, {});
  best.push_back(result.best_value);
  for (const Result& other : others) {
    best.insert(best.end(), other.best_position.begin(), other.best_position.end());
    best.push_back(other.best_value);
    result.evaluations += other.evaluations;
  }
  if (result.stop_reason != StopReason::no_finite_value) record.digest = digest_of(std::as_bytes(std::span(best)));
  return record;
}

// By steps of a fixed length, which do not depend on the clock.
bool step_through(Run& run, std::int64_t iterations, const GoOn& go_on) {
  constexpr std::int64_t longest_step = 256;
  for (; iterations > 0 && run.step(std::min(iterations, longest_step)); iterations -= longest_step) {
    if (!go_on()) return false;
  }
  return true;
}

bool advance_through(auto& search, const GoOn& go_on) {
  while (search.advance()) {
    if (!go_on()) return false;
  }
  return true;
}

std::optional<RunRecord> perform_alone(const Job& job, const PreparedProblem& prepared, Extras extras,
                                       const GoOn& go_on) {
  Options options = prepared.options;
  if (wants_curve(job, extras)) ask_for_curve(job, prepared.problem, options);
  Run run(prepared.problem, std::move(options));
  // The first iteration may still build what the later ones keep, as ABC's does.
  const auto first_iterations = static_cast<std::int64_t>(number_of(job.setting, "first_iterations"));
  const int set_up_iterations = first_iterations > 1 ? 1 : 0;
  run.step(set_up_iterations);
  Counts counts;
  if (extras.counts) counts.set_up = StageCounter::take();
  std::optional<double> set_up_seconds;
  if (job.place.device == Device::gpu) set_up_seconds = run.result().seconds + prepared.seconds;
  if (!(first_iterations > 0 ? step_through(run, first_iterations - set_up_iterations, go_on)
                             : advance_through(run, go_on)))
    return std::nullopt;
  if (extras.counts) counts.steady = StageCounter::take();
  RunRecord record = record_of(job, prepared, run.result(), wants_curve(job, extras));
  record.set_up_seconds = set_up_seconds;
  record.set_up_iterations = set_up_iterations;
  if (extras.counts) record.counts = std::move(counts);
  return record;
}

// One record for all the runs, with the time of them all.
std::optional<RunRecord> perform_together(const Job& job, const PreparedProblem& prepared, Extras extras,
                                          const GoOn& go_on) {
  using Clock = std::chrono::steady_clock;
  std::vector<std::uint64_t> seeds(static_cast<std::size_t>(number_of(job.setting, "together")));
  std::iota(seeds.begin(), seeds.end(), job.seed);
  const Clock::time_point start = Clock::now();
  const auto elapsed = [start] { return std::chrono::duration<double>(Clock::now() - start).count(); };
  RunSeries series(prepared.problem, prepared.options, seeds);
  series.advance();  // the first burst is the initial populations
  const double set_up_seconds = elapsed() + prepared.seconds;
  Counts counts;
  if (extras.counts) counts.set_up = StageCounter::take();
  if (!advance_through(series, go_on)) return std::nullopt;
  const double seconds = elapsed();
  if (extras.counts) counts.steady = StageCounter::take();
  Result first = series.results().front();
  first.seconds = seconds;
  RunRecord record = record_of(job, prepared, std::move(first), false, std::span(series.results()).subspan(1));
  if (job.place.device == Device::gpu) record.set_up_seconds = set_up_seconds;
  if (extras.counts) record.counts = std::move(counts);
  return record;
}

// A library allocates and launches as it starts, which must not be counted against whichever case comes first.
void start_library(const Place& place) {
  minimize(builtin_problem("sphere", {.dim = 2}), {.algorithm = "pso",
                                                   .population = 4,
                                                   .stop = {.iterations = 1},
                                                   .place = {.backend = place.backend, .device = place.device}});
}

}  // namespace

std::string Job::place_key() const {
  return place.backend + ":" + to_string(place.device) + ":" + place.form + ":" + std::to_string(place.threads) + ":" +
         std::to_string(ranks);
}

std::string Job::key() const {
  std::string text = place_key() + ":" + std::to_string(run) + ":" + std::to_string(seed) + ":" + data_digest;
  for (const auto& [name, value] : setting) text.append("\n").append(name).append("=").append(value);
  return text;
}

Job job_of(const RunRecord& record) {
  const Result& result = record.result;
  return {.setting = record.setting,
          .place = {.backend = result.backend,
                    .device = result.device,
                    .threads = record.threads_asked,
                    .form = record.form},
          .ranks = result.ranks,
          .run = record.run,
          .seed = result.seed,
          .data_digest = record.data_digest};
}

Options options_of(const Job& job) {
  const Setting& setting = job.setting;
  const auto count = [&](const char* key) {
    return setting.contains(key) ? std::optional<std::int64_t>(std::stoll(setting.at(key))) : std::nullopt;
  };
  Options options;
  options.algorithm = setting.at("algorithm");
  for (const auto& [key, value] : setting) {
    if (key.starts_with(parameter_prefix)) options.parameters[key.substr(parameter_prefix.size())] = value;
  }
  if (const auto population = count("population")) options.population = static_cast<int>(*population);
  options.seed = job.seed;
  options.precision = parse_precision(setting.at("precision"));
  options.rng = setting.at("rng");
  options.stop.iterations = count("iterations");
  options.stop.evaluations = count("evaluations");
  if (setting.contains("target_error")) options.stop.target_error = number_of(setting, "target_error");
  if (setting.contains("tolerance")) options.stop.tolerance = number_of(setting, "tolerance");
  options.polish = setting.contains("polish");
  if (setting.contains("cache")) options.cache = setting.at("cache") == "on";
  options.islands.count = static_cast<int>(*count("islands"));
  if (setting.contains("topology")) options.islands.topology = parse_topology(setting.at("topology"));
  options.islands.migration_interval = count("migration_interval");
  if (setting.contains("migration")) options.islands.migration = parse_migration(setting.at("migration"));
  options.place = job.place;
  options.place.exact_threads = job.place.threads > 0;
  return options;
}

void JobRunner::warm_up(const Job& job) const {
  constexpr int bursts = 3;  // a run's first bursts are short
  if (job.ranks > 1) return;
  const PreparedProblem prepared = problems_.prepare(job.setting, options_of(job));
  if (job.setting.contains("together")) {
    perform_together(job, prepared, {}, [burst = 1]() mutable { return ++burst < bursts; });
    return;
  }
  Run run(prepared.problem, prepared.options);
  for (int burst = 0; burst < bursts && run.advance();) ++burst;
}

std::optional<RunRecord> JobRunner::perform(const Job& job, Extras extras, const GoOn& go_on) const {
  const PreparedProblem prepared = problems_.prepare(job.setting, options_of(job));
  if (job.ranks > 1) {
    std::vector<std::string> words = problems_.arguments(job.setting, job.seed);
    std::ranges::move(search_arguments(job), std::back_inserter(words));
    const std::optional<Result> printed = run_on_ranks(job.ranks, program_, words, go_on);
    return printed ? std::optional(record_of(job, prepared, *printed, false)) : std::nullopt;
  }
  std::optional<StageCounter> counter;
  if (extras.counts) {
    start_library(job.place);
    counter.emplace();
  }
  return (job.setting.contains("together") ? perform_together : perform_alone)(job, prepared, extras, go_on);
}

void JobRunner::perform_seeds(std::span<const Job> jobs, Extras extras, const GoOn& go_on,
                              const std::function<void(RunRecord)>& keep) const {
  const Job& first = jobs.front();
  const PreparedProblem prepared = problems_.prepare(first.setting, options_of(first));
  Options options = prepared.options;
  if (wants_curve(first, extras)) ask_for_curve(first, prepared.problem, options);
  std::vector<std::uint64_t> seeds(jobs.size());
  std::ranges::transform(jobs, seeds.begin(), &Job::seed);
  RunSeries series(prepared.problem, std::move(options), std::move(seeds));
  std::size_t kept = 0;
  for (bool more = true; more;) {
    more = series.advance() && go_on();
    for (; kept < series.results().size(); ++kept)
      keep(record_of(jobs[kept], prepared, series.results()[kept], wants_curve(first, extras)));
  }
}

}  // namespace shoal::detail::study
