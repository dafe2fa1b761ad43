#include "job.hpp"

#include <algorithm>
#include <utility>

#include <shoal/detail/report/cec_protocol.hpp>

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
  if (job.place.threads > 0) words.push_back("--threads=" + std::to_string(job.place.threads));
  const Keys flags{"algorithm", "population",         "iterations", "evaluations", "islands",
                   "topology",  "migration_interval", "rng",        "precision"};
  for (const auto& [key, value] : job.setting) {
    std::string flag = key == "migration_interval" ? "migration-interval" : key;
    if (key.starts_with(parameter_prefix)) flag[parameter_prefix.size() - 1] = '=';
    if (flags.contains(key) || key.starts_with(parameter_prefix))
      words.push_back("--" + flag.append("=").append(value));
  }
  return words;
}

}  // namespace

std::string Job::place_key() const {
  return place.backend + ":" + to_string(place.device) + ":" + std::to_string(place.threads) + ":" +
         std::to_string(ranks);
}

std::string Job::key() const {
  std::string text = place_key() + ":" + std::to_string(run) + ":" + std::to_string(seed);
  for (const auto& [name, value] : setting) text.append("\n").append(name).append("=").append(value);
  return text;
}

Job job_of(const RunRecord& record) {
  const Result& result = record.result;
  return {record.setting, {result.backend, result.device, record.threads_asked}, result.ranks, record.run, result.seed};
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
  options.islands.count = static_cast<int>(*count("islands"));
  if (setting.contains("topology")) options.islands.topology = parse_topology(setting.at("topology"));
  options.islands.migration_interval = count("migration_interval");
  options.place = job.place;
  return options;
}

void Performer::warm_up(const Job& job) const {
  constexpr int batches = 3;  // a run's first batches are short
  if (job.ranks > 1) return;
  const PreparedProblem prepared = problems_.prepare(job.setting, options_of(job));
  Run run(prepared.problem, prepared.options);
  for (int batch = 0; batch < batches && run.advance();) ++batch;
}

std::optional<RunRecord> Performer::perform(const Job& job, bool with_curve, const GoOn& go_on) const {
  const PreparedProblem prepared = problems_.prepare(job.setting, options_of(job));
  RunRecord record;
  record.setting = job.setting;
  record.run = job.run;
  record.threads_asked = job.place.threads;
  record.shifted = prepared.shifted;
  record.maximize = prepared.problem.maximize;
  Result& result = record.result;
  if (job.ranks > 1) {
    std::vector<std::string> words = problems_.arguments(job.setting, job.seed);
    std::ranges::move(search_arguments(job), std::back_inserter(words));
    const std::optional<Result> printed = run_on_ranks(job.ranks, program_, words, go_on);
    if (!printed) return std::nullopt;
    result = *printed;
  } else {
    Options options = prepared.options;
    with_curve = with_curve || job.setting.contains("protocol");
    if (with_curve) ask_for_curve(job, prepared.problem, options);
    Run run(prepared.problem, std::move(options));
    while (run.advance()) {
      if (!go_on()) return std::nullopt;
    }
    result = run.result();
    result.seconds += prepared.seconds;
    if (with_curve) keep_curve(job, prepared.problem.optimum, record);
  }
  if (prepared.measure && !result.best_position.empty()) record.measures = prepared.measure(result);
  result.problem = job.setting.at("problem");
  result.best_at.clear();
  std::vector<double> best = std::exchange(result.best_position, {});
  best.push_back(result.best_value);
  if (result.stop_reason != StopReason::no_finite_value) record.digest = digest_of(std::as_bytes(std::span(best)));
  return record;
}

}  // namespace shoal::detail::study
