// The stages of auto's schedule. The shares were chosen on bbob, CEC 2006, CEC 2022 and the problems of tests/steering.
#include "schedule.hpp"

namespace shoal::detail {
namespace {

// In evaluations for each variable.
constexpr double poor_budget = 300;
constexpr double rich_budget = 5000;

// From `low` at `from` to `high` at `to`, and level beyond.
double ramp(double x, double from, double to, double low, double high) {
  return low + (high - low) * std::clamp((x - from) / (to - from), 0.0, 1.0);
}

}  // namespace

void Schedule::enter(Stage stage) {
  stage_ = stage;
  repetitions_ = 0;
}

StopReason Schedule::plan() {
  if (left() <= 0) return next_cycle();
  switch (stage_) {
    case Stage::opening:
      plan_opening();
      break;
    case Stage::first_descent:
      plan_first_descent();
      break;
    case Stage::first_sweeps:
      plan_first_sweeps();
      break;
    case Stage::confirmation:
      plan_confirmation();
      break;
    case Stage::verdict:
      if (is_confirmed()) return StopReason::converged;
      break;
    case Stage::growing_cmaes:
      plan_growing_cmaes();
      break;
    case Stage::restarts:
      plan_restarts();
      break;
    case Stage::lshade:
      plan_lshade();
      break;
    case Stage::cmaes:
      plan_cmaes();
      break;
    case Stage::leader:
      plan_leader();
      break;
    case Stage::last_polish:
      landscape_.difference_step = 0;
      add_descent(Start::record, Family::none, left());
      enter(Stage::leftover);
      break;
    case Stage::leftover:
      if (!budget_ || cycle_end_ < *budget_) return next_cycle();
      add_small_cmaes(Family::none);
      if (richness() < poor_budget) agenda_.back().reach = 0.1;
  }
  return StopReason::running;
}

void Schedule::plan_opening() {
  const std::int64_t points = std::min({times_dim(1) + 1, std::int64_t{100}, share(0.05) + 1});
  agenda_.push_back({.method = guesses_.empty() ? Source::sample : Source::guess, .size = points});
  if (landscape_.dim() > 1 && richness() >= 30)
    agenda_.push_back({.method = Source::separability_test, .allowance = left()});
  enter(Stage::first_descent);
}

// Sweeps solve a separable function, so there a few gradients are enough to try.
void Schedule::plan_first_descent() {
  const std::int64_t usual = std::min({share(0.75), std::max(share(0.25), times_dim(75)), times_dim(600)});
  const std::int64_t brief = std::max(times_dim(4) + 12, std::min(share(0.04), times_dim(40)));
  add_descent(Start::record, Family::none, landscape_.separable ? brief : usual);
  enter(Stage::first_sweeps);
}

// Sweeps go on for as long as they pay.
void Schedule::plan_first_sweeps() {
  const bool is_poor = richness() < poor_budget;
  const bool is_wide = dim_ > 100;
  const bool has_paid = repetitions_ == 0 || has_gained(1e-9);
  const bool descends = repetitions_ > 1 || (repetitions_ > 0 && (landscape_.separable || has_gained(1e-3)));
  mark_ = landscape_.record.fitness;
  if (landscape_.noisy || !has_paid || repetitions_ >= (is_wide ? 6 : is_poor ? 1 : 2)) {
    if (descends) add_descent(Start::record, Family::none, std::min(share(0.1), times_dim(100)));
    enter(seeks_early_end() ? Stage::confirmation : Stage::growing_cmaes);
    return;
  }
  const double affordable = static_cast<double>(left()) / dim_;
  double points = is_poor ? 12 : 30;
  if (is_wide) points = std::clamp(affordable * 2 / 3, 6.0, 100.0);
  if (landscape_.separable) points = std::clamp(0.9 * affordable, 6.0, seeks_early_end() ? 80.0 : 200.0);
  add_sweep(Start::record, Family::none, static_cast<std::int64_t>(points));
  ++repetitions_;
}

// Searches that start afresh. If most end at the record, there is little else to find.
void Schedule::plan_confirmation() {
  before_cycle_ = mark_ = landscape_.record.fitness;
  attempts_.clear();
  for (int attempt = 0; attempt < (is_smooth() && !landscape_.separable ? 5 : 3); ++attempt) {
    if (landscape_.separable ? attempt > 0 : attempt == 3) {
      add_restart_along_axes();
    } else if (attempt > 0 && is_smooth()) {
      add_descent(Start::anywhere, Family::restarts, times_dim(150));
    } else {
      add_large_cmaes(is_smooth() ? 0 : times_dim(500));
      if (has_slopes() && !is_smooth()) add_descent(Start::previous, Family::none, times_dim(100));
    }
    agenda_.back().ends_attempt = true;
  }
  stage_ = Stage::verdict;
}

// If they have found a new record instead, that gets one more round of them.
bool Schedule::is_confirmed() {
  const Fitness& record = landscape_.record.fitness;
  const auto agrees = [&](const Fitness& end) { return !gains(end, record, std::max(*tolerance_, 1e-6), 0.01); };
  // A descent that does not hold the record ends a difference or so from the minimum.
  const auto confirms = [&](const Solution& end) {
    return agrees(end.fitness) || landscape_.is_near_record(end.x, 4 * landscape_.difference_step);
  };
  const bool most_agree = 2 * std::ranges::count_if(attempts_, confirms) > std::ssize(attempts_);
  if (!agrees(mark_) && repetitions_++ == 0) {
    stage_ = Stage::confirmation;
  } else {
    enter(Stage::restarts);
  }
  return most_agree && agrees(mark_) && record.violation == 0;
}

// After one more descent, CMA-ES with a population that grows for as long as that sets records. It solves many a rugged
// function long before the large populations have their turn.
void Schedule::plan_growing_cmaes() {
  const int run = repetitions_++;
  const std::int64_t expected = times_dim(600) << (2 * run);
  const bool has_paid = run == 0 || (is_smooth() && leader_ == Family::evolution_strategy && has_gained(1e-6));
  if (richness() <= rich_budget || !has_paid || expected > share(0.25)) return enter(Stage::restarts);
  mark_ = landscape_.record.fitness;
  if (run == 0 && is_smooth()) add_descent(Start::anywhere, Family::restarts, times_dim(150));
  add_large_cmaes(expected);
}

// They end early if the function seems to have one valley.
void Schedule::plan_restarts() {
  if (richness() < poor_budget) return enter(Stage::leftover);
  if (repetitions_++ == 0) {
    const double most = leader_ == Family::restarts ? 0.2 : 0.1;
    until_ = spent_ + share(ramp(richness(), 1000, 10'000, 0.08, most) * (is_smooth() ? 1 : 0.3));
  } else if (spent_ >= until_ || landscape_.noisy || returns_ >= 3) {
    if (returns_ >= 3) add_small_cmaes(Family::restarts);
    // CMA-ES's record tends to lie in a wide valley, far from any other along an axis.
    if (richness() >= rich_budget && !landscape_.noisy) {
      add_sweep(Start::local_best, Family::none, 150);
      add_sweep(Start::previous, Family::none, 150);
      add_descent(Start::previous, Family::none, times_dim(100));
    }
    enter(Stage::lshade);
  } else if (repetitions_ % 2 == 0 || !is_smooth()) {
    add_restart_along_axes();
  } else {
    add_descent(Start::anywhere, Family::restarts, times_dim(150));
  }
}

void Schedule::plan_lshade() {
  enter(Stage::cmaes);
  if (is_smooth() && richness() < 2000) return;
  const double of_cycle = ramp(richness(), rich_budget, 10'000, is_stepped() ? 0.85 : 0.55, 0.27);
  add_lshade(std::min(share(of_cycle), left() * 19 / 20));
  if (!landscape_.noisy) add_small_cmaes(Family::differential_evolution);
}

void Schedule::plan_cmaes() {
  if (left() > share(0.3)) add_large_cmaes(share(richness() >= 2000 ? 0.3 : 0.4));
  add_small_cmaes(Family::evolution_strategy);
  enter(Stage::leader);
}

// The rest goes to the family that set the last record.
void Schedule::plan_leader() {
  if (left() <= share(0.03)) return enter(Stage::last_polish);
  if (leader_ == Family::restarts && is_smooth()) {
    if (spent_ >= until_) until_ = spent_ + std::min(share(0.06), left() - share(0.03)) + 1;
    add_descent(repetitions_++ % 3 == 2 ? Start::anywhere : Start::near_record, leader_, times_dim(100));
    if (spent_ + times_dim(100) < until_) return;
  } else if (leader_ == Family::differential_evolution && left() > share(0.15) && !landscape_.noisy) {
    add_lshade(left() - share(0.05));
  } else {
    add_large_cmaes(std::min(share(landscape_.noisy ? 1 : 0.3), left() * 2 / 3));
  }
  add_small_cmaes(leader_);
}

void Schedule::add_descent(Start start, Family family, std::int64_t allowance) {
  // CMA-ES takes longer than exact slopes to settle a minimum that is smooth after all.
  const bool is_hurried = richness() < poor_budget || (seeks_early_end() && stage_ <= Stage::verdict);
  agenda_.push_back(
      {Source::quasi_newton, start, family, allowance, 0, 0.5, !is_hurried && stage_ != Stage::last_polish});
}

void Schedule::add_sweep(Start start, Family family, std::int64_t points) {
  agenda_.push_back({Source::axis_search, start, family, cycle_length_, points});
}

void Schedule::add_restart_along_axes() {
  agenda_.push_back({.method = Source::sample, .family = Family::restarts, .size = 1});
  if (!landscape_.separable) add_sweep(Start::previous, Family::restarts, 16);
  add_sweep(Start::previous, Family::restarts, landscape_.separable ? 80 : 24);
  if (has_slopes()) add_descent(Start::previous, Family::restarts, times_dim(100));
}

// A large population averages noise out.
void Schedule::add_small_cmaes(Family family) {
  const std::int64_t allowance = std::max(share(0.05), times_dim(500 + 25 * dim_));
  const double reach = landscape_.random.log_uniform(0.003, 0.1);
  agenda_.push_back({Source::cmaes, Start::record, family, allowance, landscape_.noisy ? left() / 100 : 0, reach});
}

// With a population that should just converge in the expected evaluations.
void Schedule::add_large_cmaes(std::int64_t expected) {
  const auto population = static_cast<std::int64_t>(static_cast<double>(expected) / (100 + 8 * dim_));
  const std::int64_t allowance = std::max(2 * expected, times_dim(500 + 25 * dim_));
  agenda_.push_back({Source::cmaes, Start::anywhere, Family::evolution_strategy, allowance, population, 0.25});
}

// On steps it needs few generations to settle, and more members not to settle too soon.
void Schedule::add_lshade(std::int64_t allowance) {
  const bool has_integers = landscape_.real_variables() < landscape_.dim();
  const bool is_broad = is_stepped() && (has_integers || richness() <= rich_budget);
  const double most = std::clamp((is_broad ? 14 : 7) * dim_, 90.0, 500.0);
  const double population = std::clamp(static_cast<double>(allowance) / (is_stepped() ? 80 : 150), 20.0, most);
  agenda_.push_back({Source::lshade, Start::anywhere, Family::differential_evolution, allowance,
                     static_cast<std::int64_t>(population)});
}

}  // namespace shoal::detail
