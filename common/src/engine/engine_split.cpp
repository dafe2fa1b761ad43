// Iterations that are split, because their values come from outside the kernels: ask and tell, a batch objective,
// or a user's own GPU kernel.
#include "engine_call.hpp"

namespace shoal::detail {

void Engine::run_subphase(Subphase subphase) {
  const int t = issued_until_ + 1;
  if (cursor_.phase == crossing_phase) {
    context_->execute({Job::cross, t, t, 0, {subphase, subphase == Subphase::lead ? 1 : 0, 0}});
  } else {
    context_->execute({Job::iterate, t, t, iteration_ + 1, {subphase, cursor_.phase, cursor_.link}});
  }
}

bool Engine::in_chain() const {
  return issued_until_ >= 0 && cursor_.phase == plan_->algorithm.description.chained_phase;
}

// Moves on to the next candidates of an iteration, beginning it if need be.
void Engine::propose() {
  if (cursor_.proposed != 0) return;
  if (cursor_.open == 0 && opens_with_crosses(*plan_, issued_until_ + 1)) {
    cursor_.phase = crossing_phase;
  } else if (cursor_.open == 0) {
    run_subphase(Subphase::lead);
  }
  run_subphase(Subphase::propose);
  cursor_.open = cursor_.proposed = 1;
}

void Engine::accept(bool any_waited) {
  if (any_waited) run_subphase(Subphase::accept);
  context_->waiting().forget();
  cursor_.proposed = 0;
  if (any_waited && in_chain()) {
    ++cursor_.link;
    return;
  }
  cursor_.link = 0;
  if (cursor_.phase == crossing_phase) run_subphase(Subphase::lead);
  cursor_.phase = cursor_.phase == crossing_phase ? 0 : cursor_.phase + 1;
  run_subphase(Subphase::lead);
  if (in_chain()) context_->workspace().read_into(context_->workspace()["tallies"], tallies_before_chain_);
  if (cursor_.phase < (issued_until_ < 0 ? 1 : plan_->algorithm.description.phases)) return;
  cursor_ = {};
  meet_after(*context_, rank_group_, ++issued_until_);
}

// Ends the run with the iteration open, if the calls have been halted. Ranks cannot stop apart, so there the points
// go unevaluated, and the failure is thrown when the ranks next meet.
bool Engine::stops_in_split() {
  HostObjective& objective = context_->objective();
  if (!objective.halted()) return false;
  if (rank_group_.size() > 1) {
    context_->waiting().give_up();
    return false;
  }
  fail_together(objective.failure());
  reason_ = objective.interrupted() ? StopReason::interrupted : StopReason::time_limit;
  return true;
}

// Returns whether the iteration has ended.
bool Engine::finish_split() {
  do {
    propose();
    const bool any_waited = context_->evaluate_waiting(in_chain());
    if (stops_in_split()) return false;
    accept(any_waited);
  } while (cursor_.open != 0);
  return true;
}

std::size_t Engine::ask_count() {
  Call call(*this);
  WaitingPoints& waiting = context_->waiting();
  call.run([&] {
    drop_rewind_point();
    while (!done()) {
      if (cursor_.open == 0) begin_burst(iteration_ + 1);
      propose();
      waiting.find();
      if (stops_in_split() || waiting.count() > 0) return;
      accept(waiting.had_any());
      if (cursor_.open == 0) end_burst();
    }
  });
  return done() ? 0 : waiting.count();
}

Points Engine::ask() { return ask_count() > 0 ? context_->waiting().points() : Points{{}, plan_->dim}; }

void Engine::ask_into(std::span<double> coordinates) {
  const std::size_t needed = ask_count() * plan_->dim;
  check_room(coordinates.size(), needed);
  if (needed > 0) context_->waiting().copy_points(coordinates);
}

void Engine::take_answers(Call& call, std::span<const double> values, std::span<const double> violations) {
  WaitingPoints& waiting = context_->waiting();
  call.run([&] {
    waiting.answer(values, violations);
    if (stops_in_split()) return;
    if (waiting.count() == 0) accept(true);
    if (cursor_.open == 0) {
      end_burst();
    } else if (rank_group_.size() == 1 && should_stop()) {
      context_->objective().halt(0);
      stops_in_split();
    }
  });
}

void Engine::tell(const Answers& answers) {
  Call call(*this);
  if (cursor_.proposed == 0 || done()) answers.refuse_unasked();
  WaitingPoints& waiting = context_->waiting();
  waiting.find();  // a restored run has not been asked
  answers.check(waiting.count(), context_->evaluator() != Evaluator::caller);
  if (answers.is_plain()) {
    take_answers(call, answers.own_values ? waiting.own_values() : answers.values, answers.violations);
    return;
  }
  std::vector<double> values(waiting.count(), no_answer);
  std::vector<double> violations(waiting.count());
  const std::span<const double> given = answers.own_values ? waiting.own_values() : answers.values;
  for (std::size_t k = 0; k < given.size(); ++k) {
    values[answers.index(k)] = given[k];
    violations[answers.index(k)] = answers.violation(k);
  }
  take_answers(call, values, violations);
}

}  // namespace shoal::detail
