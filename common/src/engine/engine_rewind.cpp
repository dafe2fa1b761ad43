// Stopping between two calls of an objective that the kernels make in place. The burst runs on without it. The engine
// then goes back to a recent copy of the state, and runs the whole iterations again from the journal, which keeps
// the evaluations of the broken one for a resumed run.
#include <algorithm>

#include "engine.hpp"

namespace shoal::detail {
namespace {

constexpr std::int64_t journal_entries = 1 << 16;  // in a burst of more than one iteration
constexpr int iterations_a_copy = 16;              // at least, so that copying costs little beside them

}  // namespace

void Engine::prepare_stops() {
  HostObjective& objective = context_->objective();
  constexpr double surely_there = 16e6;
  const double bytes = context_->workspace().bytes();
  const bool can_rewind = context_->calls_host() &&
                          (bytes < surely_there || 2 * bytes < static_cast<double>(context_->backend().free_memory()));
  rewinds_ = std::ranges::min(rank_group_.gather<int>({can_rewind ? 1 : 0})) != 0;
  objective.allow_stops(rank_group_.size() == 1);
  if (rewinds_ && rank_group_.size() == 1 && options_.save_state) {
    const auto save = [this] {
      Snapshot now = rewind_point_.value();
      now.journal = context_->objective().journal().uncounted(now.islands);
      options_.save_state(state_of(std::move(now)));
    };
    objective.save_with(save, options_.save_interval);
  }
}

bool Engine::revises_terms() const {
  const auto incremental = plan_->parameters.find("incremental");
  return problem_.objective.terms && plan_->revisable_terms.folds > 0 && incremental != plan_->parameters.end() &&
         incremental->second.text == "on";
}

int Engine::rewindable_length() const {
  if (!rewinds_) return max_iterations;
  std::int64_t length = std::max<std::int64_t>(1, journal_entries / plan_->islands / plan_->most_evaluations());
  // A halted rank's emigrants would lead the others off their course.
  if (rank_group_.size() > 1) length = std::min(length, next_migration(*plan_, iteration_ + 1) - iteration_);
  return static_cast<int>(length);
}

void Engine::mark_rewind_point(int last) {
  if (!context_->calls_host()) return;
  HostObjective& objective = context_->objective();
  objective.allow_stops(rewinds_);
  // Neither terms nor the table of words reach back beyond the burst.
  const bool each_burst = revises_terms() || plan_->rng != "philox" || (options_.save_state && rank_group_.size() == 1);
  if (rewinds_ &&
      (!rewind_point_ || each_burst || iteration_ - iteration_of(rewind_point_->islands) >= iterations_a_copy)) {
    rewind_point_.reset();
    rewind_point_ = snapshot();
    objective.journal().forget_counted(islands_);
  }
  if (options_.save_state) objective.note_saved();
  const std::int64_t reach =
      std::min((last - iteration_) * plan_->most_evaluations(), std::max(journal_entries, plan_->most_evaluations()));
  for (int k = 0; k < plan_->own.count; ++k) objective.journal().make_room(k, own_islands()[k].evaluations + reach);
}

void Engine::drop_rewind_point() {
  rewind_point_.reset();
  context_->objective().allow_stops(rank_group_.size() == 1);
}

void Engine::rewind(int halted_at) {
  Workspace& workspace = context_->workspace();
  HostObjective& objective = context_->objective();
  if (revises_terms()) {  // the host has not seen the values of revised points
    halted_at = iteration_ + 1;
    std::vector<double> position;
    int row = 0;
    for (const Island& island : workspace.read<Island>("islands")) {
      workspace.read_rows(workspace["best"], {&row, 1}, position);
      if (island.best.violation == 0) objective.best().offer(island.best, position);
      ++row;
    }
  }
  if (!rewind_point_) return;
  objective.halt(halted_at);
  write_arrays(workspace, rewind_point_->arrays, false);
  if (plan_->has_value_rules && !plan_->judged_on_host) workspace.write("verdict", std::array{rewind_point_->verdict});
  // The logs have room for one burst, and the earlier ones have been read.
  for (int t = iteration_of(rewind_point_->islands) + 1; t <= iteration_; ++t) {
    begin_log(*context_, workspace.read<Island>("islands"));
    run_iterations(*context_, rank_group_, t, t);
  }
  begin_log(*context_, own_islands());
  issued_until_ = halted_at - 1;
  run_iterations(*context_, rank_group_, iteration_ + 1, issued_until_);
}

}  // namespace shoal::detail
