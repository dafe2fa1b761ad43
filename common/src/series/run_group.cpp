#include "run_group.hpp"

#include <cmath>
#include <utility>

namespace shoal::detail {

RunGroup::RunGroup(const Problem& problem, const Options& options, Plan plan)
    : problem_(problem),
      options_(options),
      plan_(std::move(plan)),
      context_(problem, plan_, options.place, true,
               [&](HostCall host, Workspace& workspace) { return bind_search(problem, plan_, host, workspace); }),
      word_table_(plan_, context_),
      verdicts_(plan_.runs()) {
  for (int run = 0; run < plan_.runs(); ++run) traces_.emplace_back(options.record, plan_.sign);
  for (int k = 0; k < plan_.own.count; ++k) islands_.push_back(plan_.first_record(plan_.number_in_run(k)));
  seconds_ = seconds_since(context_.opened_at());
}

std::span<const Island> RunGroup::islands_of(const std::vector<Island>& all, int run) const {
  return std::span(all).subspan(static_cast<std::size_t>(run) * plan_.islands, plan_.islands);
}

StopReason RunGroup::reason_of(int run) const {
  return lasting_reason(plan_, islands_of(islands_, run), verdicts_[run]);
}

void RunGroup::advance(std::vector<Result>& results) {
  const auto began = std::chrono::steady_clock::now();
  const Workspace& workspace = context_.workspace();
  const int length = fitting_length(plan_, islands_, iteration_, pace_);
  const int first = iteration_ + 1;
  word_table_.draw(first, iteration_ + length);
  begin_log(context_, islands_);
  run_iterations(context_, rank_group_, first, iteration_ + length);

  const std::vector<Island> before = std::exchange(islands_, workspace.read<Island>("islands"));
  pace_ = next_pace(!is_stand_in(context_.device()), length, seconds_since(began), HUGE_VAL);
  iteration_ = iteration_of(islands_);
  if (plan_.has_value_rules) verdicts_ = workspace.read<Verdict>("verdict");
  if (plan_.logs_iterations)
    add_to_traces(fetch_log(plan_, workspace, rank_group_, first, iteration_, before, islands_), before);
  seconds_ += seconds_since(began);

  int end = delivered_;
  while (end < plan_.runs() && reason_of(end) != StopReason::running) ++end;
  deliver(end, results);
}

void RunGroup::interrupt(std::vector<Result>& results) { deliver(plan_.runs(), results); }

void RunGroup::add_to_traces(const BurstLog& log, const std::vector<Island>& before) {
  auto entries = log.entries.begin();
  auto evaluations = log.evaluations.begin();
  for (int run = 0; run < plan_.runs(); ++run) {
    const std::span<const Island> own = islands_of(before, run);
    const std::int64_t rows = std::int64_t{plan_.islands} * log.iterations;
    const std::int64_t spent = evaluations_of(islands_of(islands_, run)) - evaluations_of(own);
    traces_[run].add(
        {log.first_iteration, log.iterations, {entries, entries + rows}, {evaluations, evaluations + spent}},
        {own.begin(), own.end()}, {});
    entries += rows;
    evaluations += spent;
  }
}

void RunGroup::deliver(int end, std::vector<Result>& results) {
  if (end == delivered_) return;
  const Workspace& workspace = context_.workspace();
  std::vector<int> rows;
  for (int run = delivered_; run < end; ++run) {
    rows.push_back(run * plan_.islands + static_cast<int>(best_of(islands_of(islands_, run))));
  }
  std::vector<double> coordinates;
  workspace.read_rows(workspace["best"], rows, coordinates);
  const Tallies tallies = workspace.read<Tallies::value_type>("tallies");
  const std::size_t tallies_a_run = tallies.size() / plan_.runs();

  for (auto position = coordinates.begin(); delivered_ < end; ++delivered_, position += plan_.dim) {
    const int run = delivered_;
    RunSummary summary(islands_of(islands_, run), std::span(tallies).subspan(run * tallies_a_run, tallies_a_run));
    if (summary.evaluations > 0) summary.position.assign(position, position + plan_.dim);
    summary.reason = reason_of(run) == StopReason::running ? StopReason::interrupted : reason_of(run);
    Result& result =
        results.emplace_back(result_of(problem_, options_, context_.plan(), context_, rank_group_, std::move(summary)));
    result.seed = plan_.shared_seeds[run];
    result.seconds = seconds_ / plan_.runs();
    traces_[run].fill(result);
  }
}

double RunGroup::runs_under_way() const {
  double sum = 0;
  for (int run = delivered_; run < plan_.runs(); ++run) {
    sum += reason_of(run) == StopReason::running ? fraction_spent(plan_, islands_of(islands_, run)) : 1;
  }
  return sum;
}

}  // namespace shoal::detail
