#include "local_search.hpp"

#include <utility>

namespace shoal::detail {
namespace {

constexpr double unusable = infinity<double>();

double total_excess(const Vector& constraints) {
  double total = 0;
  for (const double value : constraints) total += std::max(value, 0.0);
  return total;
}

// Whether it breaks a constraint whose value is not among those known.
bool has_hidden_violation(const Observation& observation) {
  return observation.fitness.violation > 2 * total_excess(observation.constraints);
}

}  // namespace

LocalSearch::LocalSearch(Landscape& landscape, Vector start, double reach, bool leaves_valleys)
    : landscape_(landscape),
      reach_(reach),
      leaves_valleys_(leaves_valleys),
      x_(std::move(start)),
      differences_(landscape) {
  if (differences_.variables().empty()) phase_ = Phase::ended;
}

int LocalSearch::count() const {
  switch (phase_) {
    case Phase::start:
    case Phase::repeat:
      return 1;
    case Phase::smoothness:
      return SmoothnessTest::offsets.size();
    case Phase::gradient:
      return differences_.count();
    case Phase::line:
      return static_cast<int>(lengths_.size());
    default:
      return 0;
  }
}

void LocalSearch::point(int k, std::span<double> x) const {
  std::ranges::copy(x_, x.begin());
  if (phase_ == Phase::gradient) differences_.displace(k, x);
  if (phase_ != Phase::smoothness && phase_ != Phase::line) return;
  const double length = phase_ == Phase::line ? lengths_[k] : SmoothnessTest::offsets[k] * smoothness_.step();
  const std::vector<int>& variables = differences_.variables();
  for (std::size_t j = 0; j < variables.size(); ++j) {
    const Axis& axis = landscape_.axes[variables[j]];
    x[variables[j]] = axis.nearest(x_[variables[j]] + length * direction_[j] * axis.width());
  }
}

void LocalSearch::learn(std::span<const Observation> observations) {
  lowest_ = std::min(lowest_, std::ranges::min_element(observations, better_first, &Observation::fitness)->fitness,
                     better_first);
  if (phase_ == Phase::start) {
    begin(observations[0]);
  } else if (phase_ == Phase::smoothness) {
    test_smoothness(observations);
  } else if (phase_ == Phase::repeat) {
    landscape_.noisy = value_of(observations[0]) != value_of(here_);
    phase_ = landscape_.difference_step > 0 ? Phase::gradient : Phase::ended;
  } else if (phase_ == Phase::gradient) {
    learn_gradient(observations);
  } else {
    learn_line(observations);
  }
}

double LocalSearch::value_of(const Observation& observation) const {
  const Fitness& fitness = observation.fitness;
  if (seeks_feasibility_ || fitness.violation == unusable) return fitness.violation;
  return fitness.value;
}

// The exact penalty function of Han and Powell.
double LocalSearch::merit_of(const Observation& observation) const {
  double merit = value_of(observation);
  if (seeks_feasibility_) return merit;
  if (observation.constraints.size() != penalties_.size() || has_hidden_violation(observation)) return unusable;
  for (std::size_t i = 0; i < penalties_.size(); ++i)
    merit += penalties_[i] * std::max(observation.constraints[i], 0.0);
  return std::isnan(merit) ? unusable : merit;
}

void LocalSearch::begin(const Observation& observation) {
  here_ = observation;
  const std::vector<int>& variables = differences_.variables();
  const bool follows_constraints = all_finite(here_.constraints) && std::isfinite(here_.fitness.value) &&
                                   !has_hidden_violation(here_) &&
                                   variables.size() <= QuasiNewton::most_constrained_variables;
  if (!follows_constraints) here_.constraints.clear();
  seeks_feasibility_ = !follows_constraints && here_.fitness.violation > 0;
  penalties_.assign(here_.constraints.size(), 0);
  model_ = {};
  move_.clear();
  trail_.clear();
  if (!std::isfinite(value_of(here_))) {
    phase_ = Phase::ended;
  } else if (landscape_.difference_step > 0) {
    differences_.use_step(landscape_.difference_step);
    phase_ = Phase::gradient;
  } else {
    direction_.clear();
    for (const int j : variables) {
      const Axis& axis = landscape_.axes[j];
      direction_.push_back(landscape_.random.uniform(0.5, 1) * (x_[j] - axis.lower < axis.upper - x_[j] ? 1 : -1));
    }
    phase_ = Phase::smoothness;
  }
}

void LocalSearch::test_smoothness(std::span<const Observation> observations) {
  std::array<double, SmoothnessTest::offsets.size()> rises{};
  for (std::size_t k = 0; k < rises.size(); ++k) {
    rises[k] = value_of(observations[k]) - value_of(here_);
    if (observations[k].constraints.size() != here_.constraints.size()) continue;
    // Uneven weights, or the two sides of an equality would cancel.
    for (std::size_t i = 0; i < here_.constraints.size(); ++i) {
      rises[k] += (observations[k].constraints[i] - here_.constraints[i]) / static_cast<double>(i + 1);
    }
  }
  const SmoothnessTest::Verdict verdict = smoothness_.judge(rises);
  if (verdict == SmoothnessTest::Verdict::try_longer) return;
  landscape_.noisy = false;
  phase_ = smoothness_.may_be_noise() ? Phase::repeat : Phase::ended;
  if (verdict == SmoothnessTest::Verdict::rough) return;
  landscape_.difference_step = smoothness_.step();
  differences_.use_step(smoothness_.step());
  // A steep slope shows through noise, which will matter further down.
  phase_ = smoothness_.step() > 1e-5 ? Phase::repeat : Phase::gradient;
}

void LocalSearch::learn_gradient(std::span<const Observation> observations) {
  Vector values(observations.size());
  std::ranges::transform(observations, values.begin(), [&](const Observation& each) { return value_of(each); });
  Slopes slopes = differences_.slopes(x_, value_of(here_), here_.constraints, values, observations);
  if (!model_.is_ready()) {
    const double steepness = norm(slopes.objective);
    model_.reset(Vector(slopes.objective.size(), steepness > 0 ? steepness / reach_ : 1), has_constraints());
  } else if (!move_.empty()) {
    update_curvature(slopes);
  }
  slopes_ = std::move(slopes);
  search_line();
}

// By the change in the Lagrangian's gradient.
void LocalSearch::update_curvature(const Slopes& slopes) {
  Vector change = slopes.objective;
  add_scaled(change, -1, slopes_.objective);
  for (std::size_t i = 0; i < multipliers_.size(); ++i) {
    if (multipliers_[i] == 0) continue;
    add_scaled(change, multipliers_[i], slopes.constraints[i]);
    add_scaled(change, -multipliers_[i], slopes_.constraints[i]);
  }
  model_.update(move_, std::move(change), pull_);
  move_.clear();
}

// The box, and the constraints made linear. These aim a hair inside, or the search would near them from outside for
// ever.
StepLimits LocalSearch::step_limits(Vector& row_lengths) const {
  StepLimits limits;
  for (const int j : differences_.variables()) {
    const Axis& axis = landscape_.axes[j];
    limits.lower.push_back((axis.lower - x_[j]) / axis.width());
    limits.upper.push_back((axis.upper - x_[j]) / axis.width());
  }
  const Vector& values = here_.constraints;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double length = row_lengths.emplace_back(norm(slopes_.constraints[i]));
    Vector& row = limits.rows.emplace_back(slopes_.constraints[i]);
    if (length > 0) scale(row, 1 / length);
    limits.limits.push_back(length > 0 ? -values[i] / length - 1e-3 * landscape_.difference_step : 0);
  }
  // The two sides of an equality get exactly opposite rows, and leave room between them.
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (dot(limits.rows[i - 1], limits.rows[i]) > -1 + 1e-10) continue;
    limits.rows[i] = limits.rows[i - 1];
    scale(limits.rows[i], -1);
    const double overlap = std::max(0.0, -(limits.limits[i - 1] + limits.limits[i]));
    limits.limits[i - 1] += overlap / 2;
    limits.limits[i] += overlap / 2;
  }
  return limits;
}

// Where the linear constraints cannot all be met, the step mends only a part of each violation.
std::optional<QuadraticSolution> LocalSearch::relaxed_step(StepLimits limits) const {
  for (const double share : {0.5, 0.2, 0.1, 0.0, 0.0}) {
    if (auto found = model_.step(slopes_.objective, limits); found || limits.rows.empty()) return found;
    for (double& limit : limits.limits) limit *= limit < 0 ? share : 1;
  }
  return std::nullopt;
}

void LocalSearch::search_line() {
  Vector row_lengths;
  const StepLimits limits = step_limits(row_lengths);
  std::optional<QuadraticSolution> found = relaxed_step(limits);
  promise_ = 0;
  if (!found || largest_size(found->step) == 0) return recover();
  direction_ = std::move(found->step);
  pull_ = std::move(found->pull);
  multipliers_ = std::move(found->multipliers);

  double slope = dot(slopes_.objective, direction_);
  for (std::size_t i = 0; i < multipliers_.size(); ++i) {
    multipliers_[i] = row_lengths[i] > 0 ? multipliers_[i] / row_lengths[i] : 0;
    penalties_[i] = std::max(1.5 * multipliers_[i], 0.5 * (penalties_[i] + multipliers_[i]));
    const double after = here_.constraints[i] + dot(slopes_.constraints[i], direction_);
    slope += penalties_[i] * (std::max(after, 0.0) - std::max(here_.constraints[i], 0.0));
  }
  if (!(slope < 0) && here_.fitness.violation == 0) return recover();

  promise_ = -slope;
  double longest = 1 / largest_size(direction_);
  for (std::size_t j = 0; model_.is_dense() && j < direction_.size(); ++j) {
    if (direction_[j] != 0)
      longest = std::min(longest, (direction_[j] > 0 ? limits.upper : limits.lower)[j] / direction_[j]);
  }
  if (model_.is_dense()) longest = has_constraints() ? 1 : std::max(longest, 1.0);
  // A trial costs one evaluation and a gradient many, so the more variables, the more exact the line.
  const double precision = has_constraints() ? 1 : 0.05 / differences_.count();
  line_ = {merit_of(here_), slope, 1e-16 / largest_size(direction_), longest, precision};
  lengths_ = line_.next(landscape_.batch);
  best_length_ = 0;
  phase_ = Phase::line;
  if (lengths_.empty()) recover();
}

void LocalSearch::learn_line(std::span<const Observation> observations) {
  bool restores = false;
  for (std::size_t k = 0; k < observations.size() && !restores; ++k) {
    const double merit = merit_of(observations[k]);
    // The last step into the feasible set may change the merit by less than its rounding.
    restores = has_constraints() && merit < unusable && largest_size(direction_) < 1e-6 &&
               observations[k].fitness.violation < 0.5 * here_.fitness.violation;
    if (!line_.add(lengths_[k], merit) && !restores) continue;
    best_length_ = lengths_[k];
    best_on_line_ = observations[k];
  }
  if (!restores) lengths_ = line_.next(landscape_.batch);
  if (!restores && !lengths_.empty()) return;
  if (best_length_ == 0) return recover();

  lengths_ = {best_length_};
  Vector next(x_.size());
  point(0, next);
  move_.clear();
  for (const int j : differences_.variables()) move_.push_back((next[j] - x_[j]) / landscape_.axes[j].width());
  scale(pull_, best_length_);
  x_ = std::move(next);
  if (seeks_feasibility_ && best_on_line_.fitness.violation == 0) return begin(best_on_line_);
  const bool keeps_constraints = has_constraints();
  here_ = best_on_line_;
  if (!keeps_constraints) here_.constraints.clear();
  phase_ = Phase::gradient;
  // So long a descent creeps along a valley that one-sided slopes cannot follow.
  if (++steps_ == 30 + 8 * std::ssize(move_) && !differences_.is_central()) differences_.use_central();
  if (!makes_progress()) recover();
}

// Enough, over the last steps, to matter and to catch up with the record.
bool LocalSearch::makes_progress() {
  const auto window = has_constraints() ? 8U : 5U;
  trail_.push_back({here_.fitness.violation, value_of(here_)});
  if (trail_.size() <= window) return true;
  const Fitness before = trail_.front();
  const Fitness now = trail_.back();
  trail_.erase(trail_.begin());
  const Fitness& record = landscape_.record.fitness;
  const double change = std::abs(before.value - now.value);
  const double lag = seeks_feasibility_ ? now.value : record.violation == 0 ? now.value - record.value : 0;
  const bool mends = std::abs(now.violation - before.violation) > 0.1 * before.violation &&
                     lag < 1e3 * change + 1e-9 * std::abs(now.value);
  const bool moves = change > std::max(1e-13 * std::abs(now.value), 1e-2 * std::abs(lag));
  if (gains(before, now, 1e-6)) model_is_fresh_ = false;
  return mends || moves;
}

// CMA-ES goes on from here, with first steps that change the value a little more than its rounding.
bool LocalSearch::leave_valley() {
  const bool moves_all = landscape_.real_variables() == landscape_.dim();
  if (!leaves_valleys_ || !model_.is_dense() || has_constraints() || seeks_feasibility_ || !moves_all) return false;
  const double size = std::abs(value_of(here_));
  const double change = std::max({0.01 * promise_, 1e-11 * size, landscape_.tolerance * std::max(1.0, size), 1e-200});
  landscape_.valley = {x_, model_.factor()};
  for (Vector& direction : landscape_.valley.directions) scale(direction, std::sqrt(change));
  return true;
}

// A search that holds the record, or nearly, tries exact slopes, and then a model made afresh from them.
void LocalSearch::recover() {
  trail_.clear();
  move_.clear();
  const Fitness& record = landscape_.record.fitness;
  const bool is_hopeful =
      has_constraints() ? record.violation > 0 || value_of(here_) < record.value + 1e-6 * std::abs(record.value)
                        : !better(record, lowest_) || value_of(here_) - record.value < 1e-9 * std::abs(record.value);
  phase_ = Phase::ended;
  if (!is_hopeful || leave_valley()) return;
  if (!differences_.is_central()) {
    differences_.use_central();
    phase_ = Phase::gradient;
  } else if (!std::exchange(model_is_fresh_, true)) {
    Vector curvatures = differences_.curvatures();
    const double steepness = std::max(norm(slopes_.objective), 1e-100);
    for (std::size_t j = 0; j < curvatures.size(); ++j) {
      const double least = std::max(std::abs(slopes_.objective[j]), 1e-20 * steepness);
      curvatures[j] = has_constraints() ? steepness / reach_ : std::max(std::abs(curvatures[j]), least);
    }
    model_.reset(curvatures, has_constraints());
    std::ranges::fill(penalties_, 0);
    phase_ = Phase::gradient;
  }
}

void LocalSearch::transfer(StateStream& stream) {
  stream(phase_, reach_, leaves_valleys_, x_, here_, lowest_, seeks_feasibility_, smoothness_, differences_, slopes_,
         model_, model_is_fresh_);
  stream(direction_, pull_, multipliers_, penalties_, line_, lengths_, promise_, best_length_, best_on_line_, move_,
         steps_, trail_);
}

}  // namespace shoal::detail
