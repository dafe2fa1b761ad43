#include "engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine_call.hpp"

namespace shoal::detail {
namespace {

constexpr double batch_seconds = 0.05;

// What the ranks tell each other after a batch, so that all decide alike.
struct Report {
  double batch_seconds;
  double own_seconds;
  std::int32_t interrupted;
  std::int32_t failed;
};

}  // namespace

Engine::Engine(Problem problem, Options options)
    : problem_(std::move(problem)),
      options_(std::move(options)),
      crew_(options_.ranks),
      trace_(options_.record, problem_.maximize ? -1 : 1) {
  std::exception_ptr failure;
  try {
    const Plan& plan = plan_.emplace(make_plan(problem_, options_));
    for (int k = 0; k < plan.own.count && plan.rng != "philox"; ++k) {
      generators_.push_back(make_generator(plan.rng, plan.seed, plan.own.first + k));
    }
    player_.emplace(problem_, plan, options_.place, true,
                    [&](HostCall host, Workspace& workspace) { return bind_search(problem_, plan, host, workspace); });
    crew_.plan_routes(plan);
    for (int k = 0; k < plan.islands; ++k) islands_.push_back(plan.first_record(k));
  } catch (...) {
    failure = std::current_exception();
  }
  crew_.share_failure(failure);
  own_seconds_ = seconds_since(player_->opened_at());
}

bool Engine::step(std::int64_t iterations) {
  if (iterations < 0)
    throw InvalidInput("a step of " + std::to_string(iterations) + " iterations is not allowed: it must be at least 0");
  // Each batch costs a GPU one wait, so the caller's own count is trusted up to a point.
  const double trusted = options_.stop.time_limit ? 1 : 64;
  const std::int64_t goal = std::max(iteration_, 0) + std::min(iterations, max_iterations);
  Call call(*this);
  while (!done() && iteration_ < goal) {
    run_batch(call, std::min(goal - iteration_, static_cast<std::int64_t>(std::max(pace_, trusted))));
  }
  return !done();
}

bool Engine::advance() {
  Call call(*this);
  if (!done()) run_batch(call, static_cast<std::int64_t>(pace_));
  return !done();
}

int Engine::batch_length(std::int64_t wanted) const {
  const Plan& plan = *plan_;
  if (options_.callback || plan.judged_on_host) return 1;
  std::int64_t length =
      std::min({wanted, std::int64_t{plan.longest_batch}, std::int64_t{plan.iteration_limit} - iteration_});
  if (plan.evaluations) {
    // A GPU would go through the iterations after the budget's end, doing nothing but taking time.
    std::int64_t left = 1;
    for (const Island& island : islands_) {
      const std::int64_t each = std::int64_t{island.live} * plan.algorithm.description.trials_per_member;
      left = std::max(left, (island.budget - island.evaluations + each - 1) / each);
    }
    length = std::min(length, left);
  }
  return static_cast<int>(length);
}

void Engine::run_batch(Call& call, std::int64_t wanted) {
  const Plan& plan = *plan_;
  if (player_->evaluator() == Evaluator::caller) {
    throw InvalidInput("this problem has no objective: give it one, or drive the run with ask() and tell()");
  }
  if (cursor_.open != 0 && player_->evaluator() == Evaluator::kernels) {
    throw InvalidInput("ask() has begun an iteration: finish it with tell() and ask() before stepping");
  }
  call.run([&] {
    if (cursor_.open != 0) {
      finish_parts();
      end_batch();
      return;
    }
    const int last = iteration_ + batch_length(wanted);
    begin_batch(last);
    while (played_until_ < last) {
      const int first = played_until_ + 1;
      if (player_->evaluator() != Evaluator::kernels) {
        finish_parts();
        continue;
      }
      // As far as the islands need not meet.
      std::int64_t until = plan.has_value_rules && plan.islands > 1 ? first : last;
      if (plan.migration_interval > 0) {
        const std::int64_t migrations = (std::max(first, 1) + plan.migration_interval - 1) / plan.migration_interval;
        until = std::min(until, migrations * plan.migration_interval);
      }
      player_->play({Job::iterate, first, static_cast<int>(until), iteration_ + 1});
      after_iteration(static_cast<int>(until));
    }
    end_batch();
  });
}

void Engine::begin_batch(int last) {
  batch_began_ = Clock::now();
  played_until_ = iteration_;
  draw_table(last);
  if (!plan_->logs_evaluations) return;
  std::vector<std::int64_t> counts(plan_->own.count);
  for (int k = 0; k < plan_->own.count; ++k) counts[k] = islands_[plan_->own.first + k].evaluations;
  player_->workspace().write("seen_from", counts);
}

// A restored run catches up here: its generators go through the earlier iterations again.
void Engine::draw_table(int last) {
  if (generators_.empty()) return;
  std::vector<std::uint32_t> words(player_->workspace()["word_table"].count / plan_->longest_batch);
  const std::size_t each = words.size() / generators_.size();
  while (drawn_until_ < last) {
    ++drawn_until_;
    for (std::size_t k = 0; k < generators_.size(); ++k) generators_[k]->fill(std::span(words).subspan(k * each, each));
    if (drawn_until_ > iteration_)
      player_->workspace().write("word_table", words, drawn_until_ % plan_->longest_batch * std::ssize(words));
  }
}

void Engine::after_iteration(int t) {
  const Plan& plan = *plan_;
  played_until_ = t;
  if (plan.migration_interval > 0 && t > 0 && t % plan.migration_interval == 0) {
    player_->play({Job::emigrate, t, t});
    crew_.exchange_emigrants(player_->workspace());
    player_->play({Job::immigrate, t, t});
  }
  if (plan.has_value_rules && !plan.judged_on_host && plan.islands > 1) {
    player_->play({Job::judge, t, t});
    player_->play({Job::obey, t, t});
  }
}

void Engine::end_batch() {
  const Plan& plan = *plan_;
  Workspace& workspace = player_->workspace();
  HostObjective& objective = player_->objective();
  const std::vector<Island> before = std::exchange(islands_, crew_.gather(workspace.read<Island>("islands")));

  Report agreed{};
  for (const Report& report :
       crew_.gather<Report>({{seconds_since(batch_began_), seconds(), interrupt_asked_, objective.failed()}})) {
    agreed = {std::max(agreed.batch_seconds, report.batch_seconds), std::max(agreed.own_seconds, report.own_seconds),
              agreed.interrupted | report.interrupted, agreed.failed | report.failed};
  }
  if (agreed.failed != 0) fail_together(objective.failure());

  const int first = iteration_ + 1;
  iteration_ = std::ranges::max(islands_, {}, &Island::iterations).iterations;
  if (plan.judged_on_host) {
    judge(verdict_, plan.rules, islands_[best_island()].best, iteration_);
  } else if (plan.has_value_rules) {
    verdict_ = workspace.read<Verdict>("verdict")[0];
  }

  const double time_left = options_.stop.time_limit.value_or(HUGE_VAL) - agreed.own_seconds;
  const double length = played_until_ - first + 1;
  pace_ =
      std::clamp(length * std::min(batch_seconds, time_left) / std::max(agreed.batch_seconds, 1e-9), 1.0, 16 * length);

  BatchLog log;
  if (plan.logs_iterations) log = fetch_log(plan, workspace, crew_, first, iteration_, before, islands_);
  const bool called_off = notify(log, before);

  reason_ = lasting_reason();
  if (!done() && called_off) reason_ = StopReason::callback;
  if (!done() && time_left <= 0) reason_ = StopReason::time_limit;
  if (!done() && agreed.interrupted != 0) reason_ = StopReason::interrupted;
}

// Calls the user's observers. Returns whether one, on any rank, wants the run to stop.
bool Engine::notify(const BatchLog& log, const std::vector<Island>& before) {
  if (!plan_->logs_iterations && !options_.callback) return false;
  std::exception_ptr failure;
  bool stop = false;
  try {
    trace_.add(log, before, options_.history);
    stop = options_.callback && options_.callback(progress());
  } catch (...) {
    failure = std::current_exception();
  }
  fail_together(failure);
  return std::ranges::max(crew_.gather<int>({stop ? 1 : 0})) != 0;
}

void Engine::fail_together(const std::exception_ptr& own) {
  try {
    crew_.share_failure(own);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

// The reasons that follow from the state alone, and so hold for a restored run too.
StopReason Engine::lasting_reason() const {
  if (verdict_.finding == Finding::target) return plan_->target_reason;
  if (verdict_.finding == Finding::stall) return StopReason::stall;
  if (plan_->evaluations && evaluations() >= *plan_->evaluations && iteration_ >= 0) return StopReason::evaluations;
  return iteration_ >= plan_->iteration_limit ? StopReason::iterations : StopReason::running;
}

}  // namespace shoal::detail
