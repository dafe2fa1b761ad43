// What a steered search reports of itself, and its saved state.
#include <shoal/detail/kernel/evaluation.hpp>
#include <shoal/detail/storage/checksum.hpp>
#include <shoal/detail/text/text.hpp>

#include "engine/snapshot.hpp"
#include "steered_search.hpp"

namespace shoal::detail {
namespace {

std::string name_of(Source source, const std::string& algorithm) {
  constexpr const char* names[] = {"",      "guess",  "sample", "quasi_newton", "sqp", "axis_search",
                                   "cmaes", "lshade", "sample"};
  return source == Source::algorithm ? algorithm : names[static_cast<int>(source)];
}

}  // namespace

bool SteeredSearch::Tally::add(const Round& round, int k, Fitness fitness) {
  ++evaluations;
  if (const double value = round.outcomes[k].value; !std::isfinite(value)) ++(is_skipped(value) ? skipped : not_finite);
  if (!best.improved_by(fitness)) return false;
  best.x.assign(round.point(k).begin(), round.point(k).end());
  best.fitness = fitness;
  found_by = round.sources[k];
  return true;
}

Fitness SteeredSearch::fitness_in_round(int k) const {
  return fitness_of(round_.outcomes[k].value * plan_->sign, round_.outcomes[k].violation);
}

SteeredSearch::Tally SteeredSearch::tally_with_round(Trace* trace) const {
  Tally tally = tally_;
  for (int k = 0; k < round_.size(); ++k) {
    if (round_.statuses[k] != Round::Status::evaluated) continue;
    tally.add(round_, k, fitness_in_round(k));
    if (trace != nullptr) trace->add(fitness_in_round(k));
  }
  return tally;
}

// Those that follow from the state alone, and so hold for a restored run too. An algorithm of the suite counts its own
// iterations.
StopReason SteeredSearch::lasting_reason() const {
  const Plan& plan = *plan_;
  const Fitness& best = tally_.best.fitness;
  if (best.violation == 0 && best.value <= plan.rules.target) return plan.target_reason;
  if (is_auto() && plan.rules.stall_limit > 0 && iteration_ - improved_at_ >= plan.rules.stall_limit)
    return StopReason::stall;
  if (plan.evaluations &&
      tally_.evaluations + std::ranges::count(round_.statuses, Round::Status::evaluated) >= *plan.evaluations) {
    return StopReason::evaluations;
  }
  if (is_auto() && options_.stop.iterations && iteration_ >= *options_.stop.iterations) return StopReason::iterations;
  if (!cache_) return StopReason::running;
  // A narrow range of f32 numbers runs out too, which shows only in the repeats.
  const auto known = static_cast<double>(cache_->size());
  const bool finds_nothing_new = is_auto() && static_cast<double>(repeats_in_a_row_) > 1e5 + 100 * known;
  return known >= space_->point_count() || finds_nothing_new ? StopReason::exhausted : StopReason::running;
}

// The round that a budget cuts stays open, so that more budget can go on from it. Until then it counts as an iteration.
bool SteeredSearch::ends_within_round() const {
  return reason_ == StopReason::evaluations && std::ranges::count(round_.statuses, Round::Status::evaluated) > 0;
}

Progress SteeredSearch::progress() const {
  if (ends_within_round()) {
    const Tally tally = tally_with_round(nullptr);
    return progress_of(iteration_ + 1, tally.evaluations, tally.best.fitness, plan_->sign);
  }
  return progress_of(std::max<std::int64_t>(iteration_, 0), tally_.evaluations, tally_.best.fitness, plan_->sign);
}

double SteeredSearch::fraction_done() const {
  if (done()) return 1;
  const auto share = [](std::int64_t spent, std::int64_t limit) {
    return static_cast<double>(std::max<std::int64_t>(spent, 0)) /
           static_cast<double>(std::max<std::int64_t>(limit, 1));
  };
  double fraction = plan_->iteration_limit < max_iterations ? share(iteration_, plan_->iteration_limit) : 0;
  if (plan_->evaluations) fraction = std::max(fraction, share(tally_.evaluations, *plan_->evaluations));
  if (options_.stop.time_limit) fraction = std::max(fraction, own_seconds() / *options_.stop.time_limit);
  return std::min(fraction, 1.0);
}

Result SteeredSearch::result() const {
  Trace trace = trace_;
  Tally tally = tally_with_round(&trace);
  const Island island{.best = tally.best.fitness,
                      .evaluations = tally.evaluations,
                      .budget = 0,
                      .size = 0,
                      .live = 0,
                      .iterations = 0,
                      .active = 0};
  RunSummary summary({&island, 1}, {});
  summary.position = std::move(tally.best.x);
  summary.not_finite = tally.not_finite;
  summary.skipped = tally.skipped;
  summary.reason = reason_;

  Result result = result_of(problem_, options_, *plan_, evaluator_->context(), rank_group_, std::move(summary));
  result.iterations = progress().iteration;
  result.found_by = name_of(tally.found_by, options_.algorithm);
  result.repeats = repeats_;
  result.first_exception = evaluator_->objective().first_exception();
  result.seconds = earlier_seconds_ + own_seconds();
  trace.fill(result);
  return result;
}

Population SteeredSearch::population() const {
  Population members = strategy_->population();
  members.dim = plan_->dim;
  for (double& value : members.values) value = with_user_sign(value, plan_->sign);
  return members;
}

Settings SteeredSearch::settings() const {
  Settings all = settings_of(problem_, options_, *plan_);
  const std::vector<int>& log_scale = problem_.log_scale;
  all["log scale"] = "#" + std::to_string(crc32(std::as_bytes(std::span(log_scale)), 0));
  all["polish"] = options_.polish && !is_auto() ? "on" : "off";
  all["cache"] = cache_ ? "on" : "off";
  all["tolerance"] = number_text(options_.stop.tolerance.value_or(default_tolerance));
  return all;
}

void SteeredSearch::transfer(StateStream& stream) {
  constexpr std::uint8_t layout = 1;  // of all that follows; tests/steering keeps files of each
  std::uint8_t saved_layout = layout;
  stream(saved_layout);
  if (saved_layout != layout) throw InvalidInput("the saved search is from a later version of shoal");
  stream(tally_, repeats_, repeats_in_a_row_, iteration_, improved_at_, is_asked_, round_);
  strategy_->transfer(stream);
  if (cache_) stream(*cache_);
}

State SteeredSearch::state() const {
  StateStream stream;
  const_cast<SteeredSearch&>(*this).transfer(stream);  // writing changes nothing
  return {settings(),
          {{"search", std::move(stream).written()}, {"trace", to_bytes(trace_.saved())}},
          earlier_seconds_ + own_seconds()};
}

void SteeredSearch::restore(const State& state) {
  check_settings(state.settings, settings());
  StateStream stream(saved_array(state, "search", std::nullopt));
  transfer(stream);
  trace_.restore(from_bytes<double>(saved_array(state, "trace", std::nullopt)));
  earlier_seconds_ = state.seconds;
  const std::int64_t evaluations = tally_with_round(nullptr).evaluations;
  if (evaluations > plan_->evaluations.value_or(evaluations) || iteration_ > plan_->iteration_limit) {
    throw InvalidInput("the saved run is past this budget: it has made " + std::to_string(evaluations) +
                       " evaluations in " + std::to_string(iteration_) + " iterations");
  }
  // A state that a point function has saved may hold a round with every outcome, which is still to be closed.
  const bool is_complete = round_.size() > 0 && std::ranges::count(round_.statuses, Round::Status::waiting) == 0;
  if (!is_complete) reason_ = lasting_reason();
  if (!done() && round_.size() == 0 && iteration_ >= 0) open_round();
}

}  // namespace shoal::detail
