#include "steered_search.hpp"

#include <utility>

#include <shoal/detail/text/text.hpp>

#include "engine/bursts.hpp"
#include "named_strategy.hpp"
#include "steering.hpp"
#include "steering/auto/auto_strategy.hpp"

namespace shoal::detail {
namespace {

// Auto takes any number of guesses, and has no limit on iterations unless it is given one.
Plan steered_plan(const Problem& problem, Options options) {
  if (options.algorithm != "auto") return make_plan(problem, options);
  const std::vector<Vector> guesses = std::exchange(options.guesses, {});
  Plan plan = make_plan(problem, options);
  for (const Vector& guess : guesses) {
    const Vector point = plan.box.admit_guess(guess);
    plan.guesses.insert(plan.guesses.end(), point.begin(), point.end());
  }
  plan.population = options.population.value_or(static_cast<int>(plan.parameters.at("batch").number));
  plan.iteration_limit = static_cast<int>(options.stop.iterations.value_or(max_iterations));
  if (const std::optional<double> tolerance = options.stop.tolerance;
      tolerance && !(*tolerance >= 0 && *tolerance <= 1)) {
    throw InvalidInput("tolerance " + number_text(*tolerance) + " is not allowed: it must be from 0 to 1");
  }
  return plan;
}

// What a rank tells the others after its share of a round.
struct RankReport {
  std::vector<int> points;
  std::vector<Observation> outcomes;
  bool interrupted = false;
  bool is_late = false;
  bool failed = false;

  void transfer(StateStream& stream) { stream(points, outcomes, interrupted, is_late, failed); }
};

}  // namespace

std::unique_ptr<Optimizer> make_steered_search(Problem problem, Options options, Saving saving, const State* saved) {
  return std::make_unique<SteeredSearch>(std::move(problem), std::move(options), saving, saved);
}

SteeredSearch::SteeredSearch(Problem problem, Options options, Saving saving, const State* saved)
    : problem_(std::move(problem)),
      options_(std::move(options)),
      rank_group_(options_.ranks),
      trace_(options_.record, problem_.maximize ? -1 : 1) {
  std::exception_ptr failure;
  try {
    prepare(options_.save_state ? Saving::possible : saving, saved != nullptr);
    if (saved != nullptr) restore(*saved);
    own_seconds_ = seconds_since(evaluator_->context().opened_at());
  } catch (...) {
    failure = std::current_exception();
  }
  rank_group_.share_failure(failure);
}

void SteeredSearch::prepare(Saving saving, bool from_state) {
  const Plan& plan = plan_.emplace(steered_plan(problem_, options_));
  const SearchSpace& space = space_.emplace(problem_, plan.box, plan.precision);
  rank_group_.plan_routes(plan);
  round_.dim = plan.dim;
  const int batch = is_auto() ? static_cast<int>(plan.parameters.at("batch").number) : plan.population;
  evaluator_.emplace(problem_, options_, round_, is_auto() ? std::max(batch, 64) : batch);
  if (is_auto()) {
    strategy_ = std::make_unique<AutoStrategy>(space, options_, batch);
  } else {
    strategy_ = std::make_unique<NamedStrategy>(space, options_, saving, from_state);
  }

  constexpr std::size_t unasked_room = 1 << 19;
  if (options_.cache.value_or(is_auto() && std::isfinite(space.point_count())) || space.point_count() == 1) {
    cache_.emplace(options_.cache ? std::numeric_limits<std::size_t>::max() : unasked_room);
  }

  if (!options_.save_state || rank_group_.size() > 1) return;
  saved_at_ = Clock::now();
  evaluator_->after_each_call([this](Clock::time_point began) {
    if (seconds_since(std::min(saved_at_, began)) < options_.save_interval) return;
    evaluator_->objective().guard([&] { options_.save_state(state()); });
    saved_at_ = Clock::now();
  });
}

double SteeredSearch::own_seconds() const { return own_seconds_ + (busy_since_ ? seconds_since(*busy_since_) : 0); }

void SteeredSearch::start_clock() {
  if (busy_since_) return;
  busy_since_ = Clock::now();
  if (!options_.stop.time_limit) return;
  constexpr double far_off = 1e9;  // and within the clock's range
  const std::chrono::duration<double> left(std::min(*options_.stop.time_limit - own_seconds_, far_off));
  evaluator_->objective().set_deadline(*busy_since_ + std::chrono::ceil<Clock::duration>(left));
}

// Between ask and tell the caller is the objective, so the clock runs on.
void SteeredSearch::stop_clock() {
  if (is_dealt_ && !done()) return;
  own_seconds_ = own_seconds();
  busy_since_.reset();
  if (seconds_left() > 0) evaluator_->objective().set_deadline(Clock::time_point::max());
}

template <class Work>
void SteeredSearch::timed(Work work) {
  if (failure_) std::rethrow_exception(failure_);
  start_clock();
  try {
    work();
  } catch (...) {
    const bool is_known_to_all = failure_ != nullptr;
    failure_ = std::current_exception();
    reason_ = StopReason::failed;
    stop_clock();
    if (is_known_to_all) throw;
    rank_group_.abandon(failure_);
  }
  stop_clock();
}

bool SteeredSearch::step(std::int64_t iterations) {
  if (iterations < 0) {
    throw InvalidInput("a step of " + std::to_string(iterations) + " iterations is not allowed: it must be at least 0");
  }
  if (!done()) evaluator_->require_objective();
  const std::int64_t goal = std::max<std::int64_t>(iteration_, 0) + std::min(iterations, max_iterations);
  timed([&] {
    while (!done() && iteration_ < goal) run_round();
  });
  return !done();
}

// Ranks must return together, so there a call is one iteration.
bool SteeredSearch::advance() {
  if (!done()) evaluator_->require_objective();
  timed([&] {
    const Clock::time_point began = Clock::now();
    const bool gathers = rank_group_.size() == 1 && !options_.callback;
    for (const std::int64_t from = iteration_; !done();) {
      run_round();
      if (iteration_ != from && (!gathers || from < 0 || seconds_since(began) >= burst_seconds)) break;
    }
  });
  return !done();
}

void SteeredSearch::run_round() {
  deal_round();
  if (done()) return;
  evaluator_->evaluate();
  settle_round();
}

std::size_t SteeredSearch::ask_count() {
  if (is_dealt_ && !done() && evaluator_->is_screened() && evaluator_->waiting() > 0) return evaluator_->waiting();
  timed([&] {
    while (!done()) {
      deal_round();
      if (done()) return;
      evaluator_->screen();
      if (evaluator_->waiting() > 0 && !evaluator_->objective().halted()) return;
      settle_round();
    }
  });
  is_asked_ = !done();
  return done() ? 0 : evaluator_->waiting();
}

Points SteeredSearch::ask() { return ask_count() > 0 ? evaluator_->points() : Points{{}, plan_->dim}; }

void SteeredSearch::ask_into(std::span<double> coordinates) {
  const Points points = ask();
  check_room(coordinates.size(), points.coordinates.size());
  std::ranges::copy(points.coordinates, coordinates.begin());
}

void SteeredSearch::tell(const Answers& answers) {
  if (failure_) std::rethrow_exception(failure_);
  if (!is_asked_ || ask_count() == 0) answers.refuse_unasked();  // a restored run has not been asked
  answers.check(evaluator_->waiting(), evaluator_->has_objective());
  timed([&] {
    evaluator_->answer(answers);
    if (evaluator_->waiting() == 0 || evaluator_->objective().halted() || should_stop()) settle_round();
  });
}

void SteeredSearch::open_round() {
  const Stop& stop = options_.stop;
  // Ranks have clocks of their own, and must propose alike.
  const double share_of_time = stop.time_limit && rank_group_.size() == 1 ? own_seconds() / *stop.time_limit : 0;
  reason_ = strategy_->propose(round_, {tally_.evaluations, repeats_in_a_row_, share_of_time});
  if (!cache_) return;
  round_.wants_constraint_values = uses_constraint_values();
  cache_->answer(round_);
}

// Hands the evaluator this rank's share of the waiting points, as far as the budget reaches.
void SteeredSearch::deal_round() {
  if (is_dealt_) return;
  if (round_.size() == 0) open_round();
  if (done()) return;
  const std::int64_t room = plan_->evaluations ? *plan_->evaluations - tally_.evaluations : round_.size();
  const int rank = options_.ranks ? options_.ranks->rank() : 0;
  const int ranks = rank_group_.size();
  dealt_.clear();
  for (int k = 0, counted = 0; k < round_.size() && counted < room; ++k) {
    const Round::Status status = round_.statuses[k];
    if (status == Round::Status::waiting && (ranks == 1 || counted % ranks == rank)) dealt_.push_back(k);
    if (status == Round::Status::waiting || status == Round::Status::evaluated) ++counted;
  }
  evaluator_->begin(dealt_, tally_.evaluations + repeats_);
  is_dealt_ = true;
}

// When this rank has nothing more to evaluate in the round, or has to stop.
void SteeredSearch::settle_round() {
  const HostObjective& objective = evaluator_->objective();
  Signals signals{objective.interrupted(), options_.stop.time_limit && seconds_left() <= 0, objective.failed()};
  if (rank_group_.size() > 1) signals = share_round(signals);
  is_dealt_ = false;
  bool called_off = false;
  if (std::ranges::count(round_.statuses, Round::Status::waiting) == 0) called_off = close_round();
  if (signals.failed) fail_together(objective.failure());

  reason_ = lasting_reason();
  if (ends_within_round()) notify();
  if (!done() && called_off) reason_ = StopReason::callback;
  if (!done() && signals.is_late) reason_ = StopReason::time_limit;
  if (!done() && signals.interrupted) reason_ = StopReason::interrupted;
  if (!done() && objective.halted()) reason_ = StopReason::time_limit;
  // Only a proposal shows whether the strategy has more to do.
  if (!done() && round_.size() == 0) open_round();
}

SteeredSearch::Signals SteeredSearch::share_round(Signals own) {
  RankReport report{
      {}, {}, own.interrupted, own.is_late || (evaluator_->objective().halted() && !own.interrupted), own.failed};
  for (const int k : dealt_) {
    if (round_.statuses[k] != Round::Status::evaluated) continue;
    report.points.push_back(k);
    report.outcomes.push_back({round_.outcomes[k], round_.observations[k].constraints});
  }
  StateStream outgoing;
  outgoing(report);
  const Bytes all = rank_group_.gather(std::move(outgoing).written());
  StateStream incoming(all);
  Signals agreed{};
  for (int rank = 0; rank < rank_group_.size(); ++rank) {
    incoming(report);
    agreed = {agreed.interrupted || report.interrupted, agreed.is_late || report.is_late,
              agreed.failed || report.failed};
    for (std::size_t n = 0; n < report.points.size(); ++n) {
      const int k = report.points[n];
      round_.statuses[k] = Round::Status::evaluated;
      round_.outcomes[k] = report.outcomes[n].fitness;
      round_.observations[k].constraints = report.outcomes[n].constraints;
    }
  }
  return agreed;
}

// Returns whether a callback wants the run to stop.
bool SteeredSearch::close_round() {
  if (cache_) cache_->learn(round_);
  for (int k = 0; k < round_.size(); ++k) {
    const Fitness fitness = round_.observations[k].fitness = fitness_in_round(k);
    if (round_.statuses[k] != Round::Status::evaluated) {
      ++repeats_;
      ++repeats_in_a_row_;
      continue;
    }
    repeats_in_a_row_ = 0;
    if (tally_.add(round_, k, fitness)) improved_at_ = iteration_ + 1;
    if (plan_->logs_evaluations) trace_.add(fitness);
  }
  strategy_->learn(round_);
  round_.clear();
  is_asked_ = false;
  const std::int64_t before = std::exchange(iteration_, strategy_->iteration());
  return iteration_ != before && notify();
}

bool SteeredSearch::notify() {
  if (!options_.history && !options_.callback) return false;
  std::exception_ptr failure;
  bool stop = false;
  try {
    if (options_.history) options_.history(progress());
    if (options_.callback) stop = options_.callback(progress());
  } catch (...) {
    failure = std::current_exception();
  }
  fail_together(failure);
  return std::ranges::max(rank_group_.gather<int>({stop ? 1 : 0})) != 0;
}

void SteeredSearch::fail_together(const std::exception_ptr& own) {
  try {
    rank_group_.share_failure(own);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

}  // namespace shoal::detail
