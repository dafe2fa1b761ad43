#include "schedule.hpp"

#include <utility>

#include "methods/sample.hpp"

namespace shoal::detail {
namespace {

constexpr double first_open_cycle = 5000;  // evaluations for each variable; each later cycle has three times as many
constexpr double last_open_cycle = 45'000;

bool has_no_limit(const Stop& stop) { return !stop.iterations && !stop.evaluations && !stop.time_limit && !stop.stall; }

std::optional<double> tolerance_of(const Stop& stop) {
  return has_no_limit(stop) ? stop.tolerance.value_or(default_tolerance) : stop.tolerance;
}

}  // namespace

Schedule::Schedule(Landscape& landscape, const Options& options, std::vector<Vector> guesses)
    : landscape_(landscape),
      dim_(std::max(landscape.dim(), 1)),
      budget_(options.stop.evaluations),
      population_(options.population),
      tolerance_(tolerance_of(options.stop)),
      is_open_ended_(has_no_limit(options.stop)),
      has_target_(options.stop.target || options.stop.target_error),
      guesses_(std::move(guesses)) {
  landscape_.tolerance = has_target_ ? 0 : 0.01 * tolerance_.value_or(0);
  begin_cycle(times_dim(first_open_cycle));
}

// A budget is one cycle, unless the run may stop before its end.
void Schedule::begin_cycle(std::int64_t length) {
  if (budget_ && (!tolerance_ || *budget_ - spent_ < 2 * length)) length = *budget_ - spent_;
  cycle_length_ = length;
  cycle_end_ = spent_ + length;
  before_cycle_ = landscape_.record.fitness;
}

StopReason Schedule::next_cycle() {
  if (tolerance_ && !gains(before_cycle_, landscape_.record.fitness, *tolerance_, 1)) return StopReason::converged;
  if (is_open_ended_ && richness() >= last_open_cycle) return StopReason::evaluations;
  begin_cycle(std::max(times_dim(first_open_cycle), std::min(3 * cycle_length_, std::int64_t{1} << 50)));
  enter(Stage::restarts);
  return StopReason::running;
}

// A search that holds the record would lose what it has learnt if it had to begin again.
bool Schedule::deserves_more(const Turn& turn) const {
  const Fitness& record = landscape_.record.fitness;
  if (!turn.is_cut_short() || better(record, turn.best().fitness) || left() <= 0) return false;
  if (current_.method == Source::cmaes) return extensions_ < 2 && gains(before_turn_, record, 1e-12);
  return current_.method == Source::quasi_newton && extensions_ == 0 && !landscape_.separable && richness() >= 1500;
}

void Schedule::review(const Turn& turn) {
  const Fitness& record = landscape_.record.fitness;
  const Solution& best = turn.best();
  if (current_.family != Family::none && gains(before_turn_, record, 1e-6)) leader_ = current_.family;
  if (current_.method == Source::quasi_newton && current_.start != Start::record) {
    const bool has_returned = landscape_.is_near_record(best.x, 0.01) && !gains(before_turn_, record, 1e-3, 1);
    returns_ = has_returned && turn.source() != Source::sqp ? returns_ + 1 : 0;
  }
  const bool is_local = current_.method != Source::cmaes && current_.method != Source::lshade;
  if (is_local && !best.x.empty() && local_best_.improved_by(best.fitness)) local_best_ = best;
  before_turn_ = record;
}

// What the way that a turn has ended calls for, ahead of the agenda.
std::optional<Step> Schedule::sequel_to(const Turn& turn, const Effort& effort) const {
  if (!landscape_.valley.directions.empty()) {
    return Step{Source::cmaes, Start::valley, current_.family, std::min(share(0.3), times_dim(1000))};
  }
  constexpr int most_repeats = 300;  // beyond this, the methods go round in circles among known points
  if (effort.repeats_in_a_row > most_repeats) return Step{.method = Source::sample, .size = 200};

  // A population ends near a minimum, but seldom on it.
  const bool was_population = current_.method == Source::cmaes || current_.method == Source::lshade;
  const bool leads = !better(landscape_.record.fitness, turn.best().fitness);
  if (!was_population || !leads || current_.start != Start::anywhere || richness() < 2000 || landscape_.noisy)
    return {};
  if (has_slopes()) return Step{Source::quasi_newton, Start::record, current_.family, times_dim(100), 0, 0.01};
  return Step{Source::cmaes, Start::record, current_.family, times_dim(500), 0, 1e-5};
}

StopReason Schedule::next(Turn& turn, const Effort& effort) {
  spent_ = effort.evaluations;
  extensions_ = deserves_more(turn) ? extensions_ + 1 : 0;
  review(turn);
  if (extensions_ > 0) {
    turn.extend(std::max<std::int64_t>(1, std::min({share(0.2), left(), times_dim(1000)})));
    return StopReason::running;
  }
  if (current_.ends_attempt) attempts_.push_back(turn.best());

  if (const std::optional<Step> step = sequel_to(turn, effort)) agenda_.insert(agenda_.begin(), *step);
  while (agenda_.empty()) {
    if (const StopReason reason = plan(); reason != StopReason::running) return reason;
  }
  current_ = agenda_.front();
  agenda_.erase(agenda_.begin());
  turn = begin(current_, turn.best());
  return StopReason::running;
}

Turn Schedule::begin(Step step, const Solution& previous) {
  step.allowance = std::max<std::int64_t>(std::min(step.allowance, left()), 1);
  if (step.method == Source::guess) {
    return {landscape_, step.method, std::make_unique<Sample>(std::exchange(guesses_, {})), step.allowance};
  }
  const Solution* from = &landscape_.record;
  if (step.start == Start::previous && !previous.x.empty()) from = &previous;
  if (step.start == Start::local_best) from = &local_best_;
  return {landscape_, step.method, make_method(step, landscape_, *from, population_), step.allowance};
}

Turn Schedule::side_turn() { return begin({.method = Source::cmaes, .allowance = cycle_length_, .reach = 0.25}, {}); }

void Schedule::transfer(StateStream& stream) {
  stream(guesses_, stage_, agenda_, current_, extensions_, spent_, cycle_length_, cycle_end_, until_, repetitions_);
  stream(returns_, mark_, before_turn_, before_cycle_, local_best_, leader_, attempts_);
}

}  // namespace shoal::detail
