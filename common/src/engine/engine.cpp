#include "engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine_call.hpp"

namespace shoal::detail {
namespace {

// What the ranks tell each other after a burst, so that all decide alike.
struct Report {
  double burst_seconds;
  double own_seconds;
  std::int32_t interrupted;
  std::int32_t failed;
  std::int32_t halted_at;
  std::int32_t timed_pace;  // 0 on a device whose bursts do not follow the clock
};

Report agreed_of(const std::vector<Report>& reports) {
  Report agreed = reports.front();
  for (const Report& report : reports) {
    agreed = {std::max(agreed.burst_seconds, report.burst_seconds),
              std::max(agreed.own_seconds, report.own_seconds),
              agreed.interrupted | report.interrupted,
              agreed.failed | report.failed,
              std::min(agreed.halted_at, report.halted_at),
              agreed.timed_pace | report.timed_pace};
  }
  return agreed;
}

}  // namespace

Engine::Engine(Problem problem, Options options, Saving saving, const State* saved)
    : problem_(std::move(problem)),
      options_(std::move(options)),
      saving_(options_.ranks || options_.save_state ? Saving::possible : saving),
      rank_group_(options_.ranks),
      trace_(options_.record, problem_.maximize ? -1 : 1) {
  std::exception_ptr failure;
  try {
    Plan& plan = plan_.emplace(make_plan(problem_, options_));
    plan.resumes_from_journal =
        saved != nullptr && (saved->arrays.contains("journal") || saved->arrays.contains("before_end/journal"));
    context_.emplace(problem_, plan, options_.place, true,
                     [&](HostCall host, Workspace& workspace) { return bind_search(problem_, plan, host, workspace); });
    word_table_.emplace(plan, *context_);
    rank_group_.plan_routes(plan);
    for (int k = 0; k < plan.islands; ++k) islands_.push_back(plan.first_record(k));
  } catch (...) {
    failure = std::current_exception();
  }
  rank_group_.share_failure(failure);
  prepare_stops();
  own_seconds_ = seconds_since(context_->opened_at());
  if (saved == nullptr) return;
  try {
    restore(*saved);
  } catch (...) {
    failure = std::current_exception();
  }
  rank_group_.share_failure(failure);
}

bool Engine::step(std::int64_t iterations) {
  if (iterations < 0)
    throw InvalidInput("a step of " + std::to_string(iterations) + " iterations is not allowed: it must be at least 0");
  const std::int64_t goal = std::max(iteration_, 0) + std::min(iterations, max_iterations);
  Call call(*this);
  while (!done() && iteration_ < goal) run_burst(call, std::min(goal - iteration_, pace_));
  return !done();
}

bool Engine::advance() {
  Call call(*this);
  const Clock::time_point began = Clock::now();
  // Such a burst is one iteration, however quick.
  const bool gathers = context_->evaluator() == Evaluator::host && rank_group_.size() == 1 && !options_.callback;
  while (!done()) {
    run_burst(call, pace_);
    if (!gathers || iteration_ == 0 || seconds_since(began) >= burst_seconds) break;
  }
  return !done();
}

// With several ranks, a split phase is always finished.
bool Engine::should_stop() const noexcept {
  const HostObjective& objective = context_->objective();
  return (objective.may_stop() || rank_group_.size() == 1) && objective.stop_is_due();
}

double Engine::seconds_left() const { return options_.stop.time_limit.value_or(HUGE_VAL) - seconds(); }

// The clock stands still between calls.
void Engine::set_deadline() {
  if (!options_.stop.time_limit) return;
  constexpr double far_off = 1e9;  // and within the clock's range
  const std::chrono::duration<double> left(std::min(seconds_left(), far_off));
  context_->objective().set_deadline(busy_since_ || left.count() <= 0
                                         ? Clock::now() + std::chrono::ceil<Clock::duration>(left)
                                         : Clock::time_point::max());
}

std::span<const Island> Engine::own_islands() const {
  return std::span(islands_).subspan(plan_->own.first, plan_->own.count);
}

int Engine::burst_length(std::int64_t wanted) const {
  // A split iteration may be left open, and must then be the first of its burst.
  const bool may_stay_open = context_->evaluator() == Evaluator::host && rank_group_.size() == 1;
  if (options_.callback || plan_->judged_on_host || may_stay_open) return 1;
  if (watches_budget()) wanted = std::clamp<std::int64_t>(iterations_within_budget(), 1, wanted);
  return fitting_length(*plan_, islands_, iteration_, std::min<std::int64_t>(wanted, rewindable_length()));
}

void Engine::run_burst(Call& call, std::int64_t wanted) {
  context_->require_objective();
  call.run([&] {
    const bool was_open = cursor_.open != 0;
    const int last = iteration_ + (was_open ? 1 : burst_length(wanted));
    if (!was_open) begin_burst(last);
    if (!was_open && context_->evaluator() == Evaluator::kernels) {
      mark_rewind_point(last);
      run_iterations(*context_, rank_group_, iteration_ + 1, last);
      issued_until_ = last;
    } else {
      drop_rewind_point();
      while (issued_until_ < last) {
        if (!finish_split()) return;
      }
    }
    end_burst();
  });
}

void Engine::begin_burst(int last) {
  burst_began_ = Clock::now();
  issued_until_ = iteration_;
  if (watches_budget() && iterations_within_budget() == 0) before_budget_end_ = snapshot();
  word_table_->draw(iteration_ + 1, last);
  begin_log(*context_, own_islands());
}

void Engine::end_burst() {
  const Plan& plan = *plan_;
  Workspace& workspace = context_->workspace();
  HostObjective& objective = context_->objective();
  std::vector<Island> after = workspace.read<Island>("islands");  // first, since it waits for the device
  const Report agreed = agreed_of(
      rank_group_.gather<Report>({{seconds_since(burst_began_), seconds(), objective.interrupted(), objective.failed(),
                                   objective.halted_at(), !is_stand_in(context_->device())}}));
  if (agreed.halted_at != HostObjective::never) {
    spoiled_ = !rewind_point_;
    rewind(agreed.halted_at);
    if (spoiled_) fail_together(objective.failure());  // nothing else halts a run that cannot go back
    after = workspace.read<Island>("islands");
  }

  const bool was_within_budget = watches_budget();
  const std::vector<Island> before = std::exchange(islands_, rank_group_.gather(std::move(after)));
  if (was_within_budget && !watches_budget() && before_budget_end_) {
    before_budget_end_->journal = objective.journal().uncounted(before);
  }
  if (!rewind_point_) objective.journal().forget_counted(islands_);
  const int first = iteration_ + 1;
  iteration_ = iteration_of(islands_);
  const double time_left = options_.stop.time_limit.value_or(HUGE_VAL) - agreed.own_seconds;
  pace_ = next_pace(agreed.timed_pace != 0, issued_until_ - first + 1, agreed.burst_seconds, time_left);

  bool called_off = false;
  if (iteration_ >= first) {
    objective.note_answer();
    if (plan.judged_on_host) {
      judge(verdict_, plan.rules, islands_[best_of(islands_)].best, iteration_);
    } else if (plan.has_value_rules) {
      verdict_ = workspace.read<Verdict>("verdict")[0];
    }
    BurstLog log;
    if (plan.logs_iterations) log = fetch_log(plan, workspace, rank_group_, first, iteration_, before, islands_);
    if (extension_due_) extend_budget();
    called_off = notify(log, before);
  }
  if (agreed.failed != 0) fail_together(objective.failure());

  reason_ = lasting_reason(plan, islands_, verdict_);
  if (!done() && called_off) reason_ = StopReason::callback;
  if (!done() && time_left <= 0) reason_ = StopReason::time_limit;
  if (!done() && agreed.interrupted != 0) reason_ = StopReason::interrupted;
  if (!done() && agreed.halted_at != HostObjective::never) reason_ = StopReason::time_limit;
}

// Calls the user's observers. Returns whether one, on any rank, wants the run to stop.
bool Engine::notify(const BurstLog& log, const std::vector<Island>& before) {
  if (!plan_->logs_iterations && !options_.callback) return false;
  std::exception_ptr failure;
  const auto observe = [&](auto call) {
    try {
      if (!failure) call();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  // The trace takes the whole log even if the history throws, so that a state can still be saved.
  trace_.add(log, before, [&](const Progress& row) {
    if (options_.history) observe([&] { options_.history(row); });
  });
  bool stop = false;
  if (options_.callback) observe([&] { stop = options_.callback(progress()); });
  fail_together(failure);
  return std::ranges::max(rank_group_.gather<int>({stop ? 1 : 0})) != 0;
}

void Engine::fail_together(const std::exception_ptr& own) {
  try {
    rank_group_.share_failure(own);
  } catch (...) {
    failure_ = std::current_exception();
    reason_ = StopReason::failed;
    throw;
  }
}

}  // namespace shoal::detail
