// Iterations that run in parts, because their values come from outside the kernels: ask and tell, a batch objective,
// or a user's own GPU kernel.
#include "engine_call.hpp"

namespace shoal::detail {

void Engine::play_part(Part part) {
  const int t = played_until_ + 1;
  player_->play({Job::iterate, t, t, iteration_ + 1, {part, cursor_.phase, cursor_.link}});
}

bool Engine::in_chain() const {
  return played_until_ >= 0 && cursor_.phase == plan_->algorithm.description.chained_phase;
}

// Moves on to the next candidates of an iteration, beginning it if need be.
void Engine::propose() {
  if (cursor_.proposed != 0) return;
  if (cursor_.open == 0) play_part(Part::lead);
  play_part(Part::propose);
  cursor_.open = cursor_.proposed = 1;
}

void Engine::accept(bool any_waited) {
  if (any_waited) play_part(Part::accept);
  cursor_.proposed = 0;
  if (any_waited && in_chain()) {
    ++cursor_.link;
    return;
  }
  cursor_.link = 0;
  ++cursor_.phase;
  play_part(Part::lead);
  if (cursor_.phase < (played_until_ < 0 ? 1 : plan_->algorithm.description.phases)) return;
  cursor_ = {};
  after_iteration(played_until_ + 1);
}

void Engine::finish_parts() {
  do {
    propose();
    accept(player_->evaluate_waiting(in_chain()));
  } while (cursor_.open != 0);
}

std::size_t Engine::ask_count() {
  Call call(*this);
  call.run([&] {
    while (!done() && (cursor_.proposed == 0 || player_->waiting_count() == 0)) {
      if (cursor_.open == 0) begin_batch(iteration_ + 1);
      propose();
      player_->find_waiting();
      if (player_->waiting_count() > 0) return;
      accept(false);
      if (cursor_.open == 0) end_batch();
    }
  });
  return done() ? 0 : player_->waiting_count();
}

Points Engine::ask() { return ask_count() > 0 ? player_->waiting_points() : Points{{}, plan_->dim}; }

void Engine::ask_into(std::span<double> coordinates) {
  const std::size_t needed = ask_count() * plan_->dim;
  if (coordinates.size() != needed) {
    throw InvalidInput("ask_into() was given room for " + std::to_string(coordinates.size()) +
                       " coordinates: it takes " + std::to_string(needed) + ", the dimension times ask_count()");
  }
  if (needed > 0) player_->copy_waiting(coordinates);
}

void Engine::tell(std::span<const double> values, std::span<const double> violations) {
  Call call(*this);
  if (cursor_.proposed == 0) throw InvalidInput("tell() needs points to answer: call ask() first");
  player_->give_values(values, violations);
  call.run([&] {
    accept(true);
    if (cursor_.open == 0) end_batch();
  });
}

void Engine::tell_violations(std::span<const double> violations) {
  if (failure_) std::rethrow_exception(failure_);
  if (cursor_.proposed == 0) throw InvalidInput("tell_violations() needs points to answer: call ask() first");
  player_->check_count("violations", violations.size());
  tell(player_->own_values(), violations);
}

}  // namespace shoal::detail
