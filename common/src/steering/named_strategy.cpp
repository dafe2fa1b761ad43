#include "named_strategy.hpp"

#include <utility>

#include "methods/local/local_search.hpp"

namespace shoal::detail {
namespace {

constexpr double time_before_polish = 0.9;

// Some 300 gradients, which is seldom used up.
std::int64_t polish_allowance(int dim) { return std::int64_t{300} * (dim + 3); }

}  // namespace

NamedStrategy::NamedStrategy(const SearchSpace& space, const Options& options, Saving saving, bool from_state)
    : space_(space),
      options_(options),
      saving_(saving),
      landscape_{.axes = space.free_axes(), .random = RandomSequence(options.seed)},
      polish_(landscape_) {
  limits_ = wanted_limits();
  if (!from_state) open(nullptr);
}

// The polish takes the last iteration, and up to a fifth of the evaluations.
NamedStrategy::Limits NamedStrategy::wanted_limits() const {
  const Stop& stop = options_.stop;
  const bool ends_otherwise = stop.evaluations || stop.time_limit || stop.stall;
  Limits limits{stop.iterations.value_or(ends_otherwise ? -1 : default_iterations), stop.evaluations.value_or(-1)};
  if (!options_.polish || landscape_.real_variables() == 0) return limits;
  if (limits.iterations > 0) --limits.iterations;
  if (limits.evaluations > 0)
    limits.evaluations -= std::min(limits.evaluations / 5, polish_allowance(landscape_.dim()));
  return limits;
}

void NamedStrategy::open(const State* saved) {
  constexpr double endless = 1e9;  // the run keeps the time; to the engine this only says that there is a limit
  Options own{.algorithm = options_.algorithm,
              .parameters = options_.parameters,
              .population = options_.population,
              .seed = options_.seed,
              .precision = options_.precision,
              .rng = options_.rng,
              .stop = {.time_limit = endless, .stall = options_.stop.stall},
              .islands = options_.islands,
              .place = options_.place};
  if (limits_.iterations >= 0) own.stop.iterations = limits_.iterations;
  if (limits_.evaluations >= 0) own.stop.evaluations = limits_.evaluations;
  for (const Vector& guess : options_.guesses) own.guesses.push_back(space_.scaled(guess));
  engine_ = make_optimizer(space_.scaled_problem(), std::move(own), saving_, saved);
}

// A restored run learns of a larger budget between two rounds. What an earlier polish has spent comes off it.
void NamedStrategy::follow_budget() {
  is_restored_ = false;
  Limits wanted = wanted_limits();
  if (wanted == limits_) return;
  if (wanted.evaluations > 0) {
    wanted.evaluations = std::max(limits_.evaluations, wanted.evaluations - spent_on_polish_);
    if (wanted == limits_) return;
  }
  const State state = engine_->state();
  limits_ = wanted;
  open(&state);
  polishing_ = false;
}

void NamedStrategy::note_iteration() {
  engine_->ask_count();  // an iteration's last phase may have no points
  const Progress progress = engine_->progress();
  if (progress.evaluations > 0) iteration_ = progress.iteration;
}

StopReason NamedStrategy::propose(Round& round, const Effort& effort) {
  if (is_restored_ && polish_.is_over()) follow_budget();
  const Stop& stop = options_.stop;
  const bool is_late =
      options_.polish && effort.share_of_time > time_before_polish && !stop.iterations && !stop.evaluations;
  if (polishing_ || (is_late && iteration_ >= 0) || engine_->ask_count() == 0) return propose_polish(round, effort);
  const Points points = engine_->ask();
  for (std::size_t k = 0; k < points.size(); ++k) {
    const std::span<double> x = round.add(Source::algorithm);
    std::ranges::copy(points[k], x.begin());
    space_.unscale(x);
  }
  return StopReason::running;
}

StopReason NamedStrategy::propose_polish(Round& round, const Effort& effort) {
  if (options_.polish && !std::exchange(polishing_, true)) {
    const std::optional<std::int64_t>& budget = options_.stop.evaluations;
    const std::int64_t allowance = budget ? *budget - effort.evaluations : 3 * polish_allowance(landscape_.dim());
    landscape_.difference_step = 0;
    polish_ = {landscape_, Source::quasi_newton, std::make_unique<LocalSearch>(landscape_, landscape_.record.x, 0.01),
               allowance};
  }
  if (!polish_.is_over()) {
    polish_.propose(round, space_, std::max(1, most_round_coordinates / round.dim));
    return StopReason::running;
  }
  if (!engine_->done()) return StopReason::time_limit;
  const StopReason reason = engine_->result().stop_reason;
  if (reason != StopReason::no_finite_value) return reason;
  return options_.stop.evaluations ? StopReason::evaluations : StopReason::iterations;
}

void NamedStrategy::learn(const Round& round) {
  if (polishing_) {
    polish_.learn(round);
    spent_on_polish_ += round.size();
    if (polish_.is_over() && options_.stop.iterations != 0) ++iteration_;
    return;
  }
  values_.clear();
  violations_.clear();
  const std::span<const Observation> observations = std::span(round.observations).first(round.size());
  for (const Observation& each : observations) {
    values_.push_back(each.fitness.value);
    violations_.push_back(each.fitness.violation);
  }
  const auto lowest = std::ranges::min_element(observations, better_first, &Observation::fitness);
  if (options_.polish && landscape_.record.improved_by(lowest->fitness)) {
    const std::span<const double> x = engine_->ask()[lowest - observations.begin()];
    landscape_.record = {space_.free_coordinates({x.begin(), x.end()}), lowest->fitness};
  }
  engine_->tell({.values = values_, .violations = violations_});
  note_iteration();
}

Population NamedStrategy::population() const {
  Population members = engine_->population();
  for (std::size_t k = 0; k < members.size(); ++k)
    space_.unscale(std::span(members.positions).subspan(k * members.dim, members.dim));
  return members;
}

void NamedStrategy::transfer(StateStream& stream) {
  State state = stream.reading() ? State{} : engine_->state();
  stream(landscape_, limits_, iteration_, polishing_, polish_, spent_on_polish_, state.settings, state.arrays);
  if (!stream.reading()) return;
  open(&state);
  is_restored_ = true;
}

}  // namespace shoal::detail
