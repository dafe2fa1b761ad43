// Copying a run's state out and in. docs/checkpoints.md lists the arrays.
#include <algorithm>

#include "engine.hpp"
#include "planning/settings.hpp"

namespace shoal::detail {
namespace {

// A single island that goes back meets all its points again, so its best holds meanwhile. Several may not, since their
// migrants change.
void offer_saved_best(const State& state, const Plan& plan, BestPoint& best) {
  const Island island = from_bytes<Island>(saved_array(state, "islands", sizeof(Island)))[0];
  if (island.evaluations == 0) return;
  if (plan.precision == Precision::f64) {
    best.offer(island.best, from_bytes<double>(saved_array(state, "best", sizeof(double) * plan.dim)));
    return;
  }
  const auto position = from_bytes<float>(saved_array(state, "best", sizeof(float) * plan.dim));
  best.offer(island.best, std::vector<double>(position.begin(), position.end()));
}

}  // namespace

Snapshot Engine::snapshot() const {
  return {read_arrays(context_->workspace(), cursor_.open != 0), islands_, verdict_, trace_.saved()};
}

State Engine::state() const {
  if (spoiled_) throw Error("a run that has failed in this way has no state to save");
  if (cursor_.open != 0 && rank_group_.size() > 1)
    throw InvalidInput("with several ranks, a state is saved between iterations only");
  Snapshot now = snapshot();
  now.journal = context_->objective().journal().uncounted(islands_);
  return state_of(std::move(now));
}

// It reads nothing that the kernels write, so Options::save_state can have it while they run.
State Engine::state_of(Snapshot now) const {
  State state{settings_of(problem_, options_, *plan_), {}, earlier_seconds_ + seconds()};
  const bool in_last_iteration = watches_budget() && cursor_.open != 0;
  if (before_budget_end_ && (in_last_iteration || !watches_budget())) {
    Snapshot before = *before_budget_end_;
    if (in_last_iteration) before.journal = now.journal;
    store_snapshot(std::move(before), rank_group_, "before_end/", state);
  }
  store_snapshot(std::move(now), rank_group_, "", state);
  if (const std::vector<double> best = best_beyond(islands_); !best.empty())
    state.arrays["best_point"] = to_bytes(best);

  // A verdict reached on the host has not been passed to the islands, as one reached on the device has.
  if (plan_->judged_on_host && verdict_.finding != Finding::none) {
    std::vector<Island> stopped = islands_;
    for (Island& island : stopped) island.active = 0;
    state.arrays["islands"] = to_bytes(stopped);
  }
  if (cursor_.open != 0) {
    state.arrays["unfinished/cursor"] = to_bytes(std::array{cursor_});
    state.arrays["unfinished/islands_before"] = to_bytes(islands_);
    if (in_chain()) state.arrays["unfinished/tallies_before"] = to_bytes(tallies_before_chain_);
    if (extension_due_) state.arrays["unfinished/extension_due"] = {};
  }
  return state;
}

void Engine::restore(const State& state) {
  const Plan& plan = *plan_;
  Workspace& workspace = context_->workspace();
  HostObjective& objective = context_->objective();
  const Settings settings = settings_of(problem_, options_, plan);
  const bool extended = check_settings(state.settings, settings);
  const bool has_copy = state.arrays.contains("before_end/islands");
  const bool more_evaluations = state.settings.at("evaluations") != settings.at("evaluations");
  const bool goes_back = has_copy && more_evaluations;
  // Version 0.1.0 kept no copy, so its unfinished first population is made again.
  if (more_evaluations && is_from_first_release(state) &&
      cuts_first_population(from_bytes<Island>(saved_array(state, "islands", std::nullopt)))) {
    return;
  }
  const bool mid_iteration = !goes_back && state.arrays.contains("unfinished/cursor");
  if (mid_iteration && rank_group_.size() > 1)
    throw InvalidInput("a state saved in mid-iteration goes on in one process only");

  Snapshot saved = stored_snapshot(state, goes_back ? "before_end/" : "", plan, workspace, mid_iteration);
  write_arrays(workspace, saved.arrays, mid_iteration);
  islands_ = std::move(saved.islands);
  verdict_ = saved.verdict;
  if (plan.has_value_rules && !plan.judged_on_host) workspace.write("verdict", std::array{verdict_});
  trace_.restore(saved.trace);
  earlier_seconds_ = state.seconds;
  iteration_ = issued_until_ = iteration_of(islands_);

  // Another schedule proposes other points.
  if (extended && plan.has_schedule && iteration_ >= 0 && !mid_iteration) saved.journal.clear();
  constexpr std::int64_t longest_journal = 1 << 17;
  objective.journal().forget_counted(islands_);
  objective.journal().restore(saved.journal, longest_journal + plan.most_evaluations());
  if (state.arrays.contains("best_point") && (!goes_back || plan.islands == 1)) {
    const auto best = from_bytes<double>(saved_array(state, "best_point", sizeof(double) * (2 + plan.dim)));
    objective.best().offer({best[0], best[1]}, std::span(best).subspan(2));
  }
  if (goes_back && plan.islands == 1) offer_saved_best(state, plan, objective.best());
  if (has_copy && !goes_back) {
    before_budget_end_ = stored_snapshot(state, "before_end/", plan, workspace, false);
    std::erase_if(before_budget_end_->journal, [&](const JournalEntry& entry) {
      return entry.island < plan.own.first || entry.island >= plan.own.first + plan.own.count;
    });
  }

  if (mid_iteration) restore_unfinished(state);
  if (extended) {
    check_budget_ahead();
    extension_due_ = true;
    if (!mid_iteration) extend_budget();
  }
  reason_ = lasting_reason(plan, islands_, verdict_);
}

void Engine::restore_unfinished(const State& state) {
  cursor_ = from_bytes<Cursor>(saved_array(state, "unfinished/cursor", sizeof(Cursor)))[0];
  extension_due_ = state.arrays.contains("unfinished/extension_due");
  tallies_before_chain_ = context_->workspace().read<Tallies::value_type>("tallies");
  if (const std::string name = "unfinished/tallies_before"; state.arrays.contains(name)) {
    const std::size_t bytes = std::span(tallies_before_chain_).size_bytes();
    tallies_before_chain_ = from_bytes<Tallies::value_type>(saved_array(state, name, bytes));
  }
  burst_began_ = Clock::now();
  word_table_->draw(iteration_ + 1, iteration_ + 1);
  begin_log(*context_, own_islands());
}

}  // namespace shoal::detail
