// Giving a saved run more budget. An evaluation budget cuts an iteration short and so leaves its mark on the state: a
// run without a schedule therefore keeps a copy from before that, and goes on from there. So does any run whose first
// population is cut, since the rest of it has no positions.
#include <algorithm>

#include "engine.hpp"

namespace shoal::detail {
namespace {

// L-SHADE's next iteration shrinks the population to the new schedule's size. The members that it has dropped still
// have their rows, so they come back there, as if they had never been evaluated.
void recall_dropped_members(Workspace& workspace, const Plan& plan, std::span<const Island> own) {
  std::vector<int> rows = workspace.read<int>("rows");
  std::vector<Fitness> fitness = workspace.read<Fitness>("fitness");
  for (std::size_t k = 0; k < own.size(); ++k) {
    std::size_t slot = k * plan.capacity;
    std::vector<bool> lives(plan.capacity);
    for (int member = 0; member < own[k].live; ++member) lives[rows[slot++] % plan.capacity] = true;
    for (int row = 0; row < own[k].size; ++row) {
      if (lives[row]) continue;
      rows[slot] = row;
      fitness[slot++] = worst_fitness();
    }
  }
  workspace.write("rows", rows);
  workspace.write("fitness", fitness);
}

// Room to double is mostly far more than an island uses.
std::int64_t most_in_next_iteration(const Plan& plan, const Island& island) {
  return plan.most_evaluations(plan.doublings > 0 ? std::min(2 * island.live, plan.capacity) : plan.capacity);
}

}  // namespace

bool Engine::watches_budget() const {
  return saving_ == Saving::possible && plan_->evaluations &&
         (!plan_->has_schedule || cuts_first_population(islands_)) &&
         std::ranges::all_of(islands_, [](const Island& island) {
           return island.iterations < 0 || island.evaluations < island.budget;
         });
}

// How many iterations surely end before any island's budget does.
std::int64_t Engine::iterations_within_budget() const {
  std::int64_t least = max_iterations;
  for (const Island& island : islands_) {
    const std::int64_t left = island.budget - island.evaluations - 1;
    const bool next_fits = left >= most_in_next_iteration(*plan_, island);
    least = std::min(least, std::max<std::int64_t>(left / plan_->most_evaluations(), next_fits ? 1 : 0));
  }
  return std::max<std::int64_t>(least, 0);
}

// A limit that the saved run did not have may lie behind it.
void Engine::check_budget_ahead() const {
  bool ahead = iteration_ + cursor_.open <= plan_->iteration_limit;
  for (int k = 0; k < plan_->islands; ++k) {
    const std::int64_t under_way = cursor_.open != 0 ? most_in_next_iteration(*plan_, islands_[k]) : 0;
    const std::int64_t reached = std::min(islands_[k].evaluations + under_way, islands_[k].budget);
    ahead = ahead && reached <= plan_->first_record(k).budget;
  }
  if (ahead) return;
  throw InvalidInput("the saved run is past this budget: it has made " + std::to_string(evaluations_of(islands_)) +
                     " evaluations in " + std::to_string(std::max(iteration_, 0)) + " iterations");
}

void Engine::extend_budget() {
  extension_due_ = false;
  if (verdict_.finding != Finding::none) return;
  const bool shrinks = options_.algorithm == "lshade";
  if (shrinks && iteration_ >= 0) recall_dropped_members(context_->workspace(), *plan_, own_islands());
  for (int k = 0; k < plan_->islands; ++k) {
    Island& island = islands_[k];
    island.budget = plan_->first_record(k).budget;
    island.active = iteration_ < 0 || island.evaluations < island.budget ? 1 : 0;
    if (island.active != 0) island.iterations = iteration_;
    if (shrinks) island.live = island.size;
  }
  context_->workspace().write("islands", own_islands());
}

}  // namespace shoal::detail
