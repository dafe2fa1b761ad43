#include "waiting_points.hpp"

#include <algorithm>
#include <utility>

#include <shoal/detail/kernel/evaluation.hpp>
#include <shoal/errors.hpp>

namespace shoal::detail {

WaitingPoints::WaitingPoints(const Problem& problem, const Plan& plan, Workspace& workspace, const Array& candidates,
                             HostObjective& objective)
    : problem_(problem),
      plan_(plan),
      workspace_(workspace),
      objective_(objective),
      candidates_(candidates),
      islands_(workspace["islands"]),
      pending_(workspace["pending"]),
      orders_(workspace["pending_orders"]),
      outcomes_(workspace["outcomes"]) {}

// settle(k, outcome) returns whether it has finished the k-th point.
template <class Settle>
void WaitingPoints::remove_settled(Settle settle) {
  int best_row = -1;
  Fitness best{};
  std::size_t left = 0;
  for (std::size_t k = 0; k < waiting_.size(); ++k) {
    Fitness& outcome = outcomes_copy_[waiting_[k].slot];
    if (!settle(k, outcome)) {
      rows_[left] = rows_[k];
      waiting_[left++] = waiting_[k];
      continue;
    }
    objective_.journal().record({waiting_[k].island, 0, waiting_[k].number}, outcome);
    if (const Fitness fitness = objective_.fitness(outcome); best_row < 0 || better(fitness, best)) {
      best = fitness;
      best_row = rows_[k];
    }
  }
  if (best_row < 0) return;
  waiting_.resize(left);
  rows_.resize(left);
  has_coordinates_ = false;
  if (objective_.best().may_improve(best)) {
    workspace_.read_rows(candidates_, {&best_row, 1}, best_position_);
    objective_.best().offer(best, best_position_);
  }
  if (left == 0) hand_back();
}

void WaitingPoints::hand_back() { workspace_.write_bytes(outcomes_, std::as_bytes(std::span(outcomes_copy_))); }

void WaitingPoints::find() {
  if (std::exchange(found_, true)) return;
  has_coordinates_ = false;
  waiting_.clear();
  rows_.clear();
  workspace_.read_into(pending_, pending_copy_);
  had_any_ = std::ranges::any_of(pending_copy_, [](int row) { return row != 0; });
  if (!had_any_) return;
  workspace_.read_into(islands_, islands_copy_);
  workspace_.read_into(orders_, orders_copy_);
  workspace_.read_into(outcomes_, outcomes_copy_);

  waiting_.resize(pending_copy_.size());
  rows_.resize(pending_copy_.size());
  std::size_t found = 0;
  Journal& journal = objective_.journal();
  const int stride = static_cast<int>(pending_.count) / plan_.own.count;
  for (int island = 0; island < plan_.own.count; ++island) {
    const std::int64_t counted = islands_copy_[island].evaluations;
    journal.make_room(island, counted + stride);
    for (int slot = island * stride; slot < (island + 1) * stride; ++slot) {
      if (pending_copy_[slot] == 0) continue;
      const EvaluationId id{island, 0, orders_copy_[slot] < 0 ? -1 : counted + orders_copy_[slot]};
      if (const auto known = journal.find(id)) {
        outcomes_copy_[slot] = *known;
      } else {
        waiting_[found] = {slot, island, id.number};
        rows_[found++] = pending_copy_[slot] - 1;
      }
    }
  }
  waiting_.resize(found);
  rows_.resize(found);
  if (waiting_.empty()) {
    hand_back();
  } else if (objective_.spares_points()) {
    const Points all = points();
    remove_settled([&](std::size_t k, Fitness& outcome) {
      return objective_.screen(all[k], outcome) && is_skipped(outcome.value);
    });
  }
}

void WaitingPoints::copy_points(std::span<double> coordinates) const {
  workspace_.copy_rows(candidates_, rows_, coordinates);
  objective_.put_inside_box(coordinates);
}

Points WaitingPoints::points() {
  if (!std::exchange(has_coordinates_, true)) {
    coordinates_.resize(count() * plan_.dim);
    copy_points(coordinates_);
  }
  return {coordinates_, plan_.dim};
}

std::span<const double> WaitingPoints::own_values() {
  values_.resize(count());
  if (problem_.objective.point || problem_.objective.batch) {
    objective_.evaluate(points(), values_);
  } else {  // the kernels evaluate a function of the catalogue as they propose
    for (std::size_t k = 0; k < count(); ++k) values_[k] = outcomes_copy_[waiting_[k].slot].value;
  }
  return values_;
}

void WaitingPoints::answer(std::span<const double> values, std::span<const double> violations) {
  const Points all = problem_.constraints.empty() ? Points{} : points();
  bool constraints_work = true;
  remove_settled([&](std::size_t k, Fitness& outcome) {
    if (!is_answer(values[k]) || !constraints_work) return false;
    if (!all.empty()) constraints_work = objective_.add_violation(all[k], outcome);
    outcome.value = values[k];
    if (!violations.empty() && !(violations[k] <= 0)) outcome.violation += violations[k];
    objective_.note_answer();
    return constraints_work;
  });
}

void WaitingPoints::give_up() {
  for (const Candidate& candidate : waiting_) outcomes_copy_[candidate.slot] = HostObjective::unevaluated;
  waiting_.clear();
  rows_.clear();
  hand_back();
}

// The user's kernel passes by a slot that is not pending.
void WaitingPoints::leave_to_device() {
  const auto pending = static_cast<std::size_t>(std::ranges::count_if(pending_copy_, [](int row) { return row != 0; }));
  if (count() < pending) {
    std::ranges::fill(pending_copy_, 0);
    for (std::size_t k = 0; k < count(); ++k) pending_copy_[waiting_[k].slot] = rows_[k] + 1;
    workspace_.write_bytes(pending_, std::as_bytes(std::span(pending_copy_)));
    hand_back();
  }
  waiting_.clear();
  rows_.clear();
}

}  // namespace shoal::detail
