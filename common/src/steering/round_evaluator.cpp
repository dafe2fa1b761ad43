#include "round_evaluator.hpp"

#include <utility>

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/ranks.hpp>

#include "binding/probing.hpp"

namespace shoal::detail {
namespace {

Plan evaluator_plan(const Problem& problem, const Options& options, int usual_size) {
  const int room = std::max(1, std::min(usual_size, most_round_coordinates / problem.bounds.dim()));
  Plan plan = probe_plan(problem, options.precision, room, 1, options.seed);
  plan.exceptions_as_failures = options.exceptions_as_failures;
  if (options.ranks) plan.local_rank = options.ranks->local_rank();
  return plan;
}

std::size_t places_of(const std::vector<Constraint>& constraints) {
  return constraints.size() + std::ranges::count_if(constraints, &Constraint::equality);
}

}  // namespace

RoundEvaluator::RoundEvaluator(const Problem& problem, const Options& options, Round& round, int usual_size)
    : problem_(unrounded(problem)),
      round_(round),
      plan_(evaluator_plan(problem_, options, usual_size)),
      context_(problem_, plan_, options.place, true,
               [this](HostCall host, Workspace& workspace) { return bind(host, workspace); }),
      function_constraints_(places_of(problem_.constraints)),
      has_catalogue_constraints_(has_catalogue_constraints(problem_)),
      is_threaded_(context_.backend().placement().threads > 1) {
  objective().allow_stops(true);
  if (problem_.objective.catalogue) memo_ = formula_memo(*problem_.objective.catalogue, plan_.precision);
}

BoundSearch RoundEvaluator::bind(HostCall host, Workspace& workspace) {
  if (host.amend != nullptr) host = {call_in_place, this, nullptr, 0, 0};
  const auto extend = [&](auto& probe, auto& setup) { setup.state(probe.points, "points", plan_.capacity); };
  return plan_.precision == Precision::f64 ? bind_probe<double>(problem_, plan_, host, workspace, extend)
                                           : bind_probe<float>(problem_, plan_, host, workspace, extend);
}

void RoundEvaluator::set_live(std::size_t count, std::int64_t first_number) {
  Island island = plan_.first_record(0);
  island.live = static_cast<int>(count);
  island.evaluations = first_number;
  context_.workspace().write("islands", std::span(&island, 1));
}

// Calls take(k, outcome) for each waiting point. Neighbours in the round go together, as far as there is room.
template <class Take>
void RoundEvaluator::propose_to_back_end(bool launches_functor, Take take) {
  Workspace& workspace = context_.workspace();
  const bool is_numbered = !launches_functor && problem_.objective.catalogue->noisy;
  for (std::size_t first = 0, count = 0; first < waiting_.size(); first += count) {
    const int index = waiting_[first].index;
    coordinates_.clear();
    for (count = 0; std::cmp_less(count, plan_.capacity) && first + count < waiting_.size(); ++count) {
      if (is_numbered && std::cmp_not_equal(waiting_[first + count].index, index + count)) break;
      const std::span<const double> x = round_.point(waiting_[first + count].index);
      coordinates_.insert(coordinates_.end(), x.begin(), x.end());
    }
    set_live(count, first_number_ + index);
    workspace.write_rows(workspace["points"], coordinates_);
    if (launches_functor) workspace.write("pending", std::vector<int>(plan_.capacity));
    context_.execute(task_for(Primitive::evaluate, Subphase::propose));
    if (launches_functor) context_.launch_functor();
    outcomes_.resize(count);
    context_.backend().download(outcomes_.data(), workspace["outcomes"].address, count * sizeof(Fitness));
    for (std::size_t k = 0; k < count; ++k) take(first + k, outcomes_[k]);
  }
}

void RoundEvaluator::begin(std::span<const int> points, std::int64_t first_number) {
  first_number_ = first_number;
  is_screened_ = false;
  waiting_.resize(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    Candidate& candidate = waiting_[k];
    candidate.index = points[k];
    candidate.outcome = {0, 0};
    candidate.constraints.resize(function_constraints_);
    if (has_catalogue_constraints_ && round_.wants_constraint_values) {
      append_catalogue_constraints(problem_, round_.point(points[k]), candidate.constraints);
    }
  }
  if (!problem_.objective.catalogue) return;
  if (memo_ && std::ranges::all_of(points, [&](int k) { return round_.sources[k] == Source::axis_search; })) {
    for (Candidate& candidate : waiting_) candidate.outcome.value = memo_(round_.point(candidate.index));
    return;
  }
  propose_to_back_end(false, [&](std::size_t k, Fitness outcome) { waiting_[k].outcome = outcome; });
}

void RoundEvaluator::finish(Candidate& candidate) {
  round_.outcomes[candidate.index] = candidate.outcome;
  round_.observations[candidate.index].constraints = candidate.constraints;
  round_.statuses[candidate.index] = Round::Status::evaluated;
}

void RoundEvaluator::drop_finished() {
  std::erase_if(waiting_, [&](const Candidate& each) { return round_.statuses[each.index] != Round::Status::waiting; });
}

void RoundEvaluator::evaluate() {
  if (context_.calls_host() && !is_screened_) {
    call_point_functions();
  } else if (context_.evaluator() == Evaluator::kernels && !context_.calls_host()) {
    for (Candidate& candidate : waiting_) finish(candidate);
    objective().note_answer();
  } else {
    screen();
    if (!waiting_.empty()) answer({.own_values = true});
  }
  drop_finished();
}

void RoundEvaluator::call_point_function(Candidate& candidate) noexcept {
  const auto began = hook_ ? HostObjective::Clock::now() : HostObjective::Clock::time_point{};
  if (!objective().evaluate_point(round_.point(candidate.index), candidate.outcome, candidate.constraints.data()))
    return;
  if (!hook_) return finish(candidate);
  const std::scoped_lock lock(mutex_);
  finish(candidate);
  hook_(began);
}

// The kernels only deal the points to the back end's threads.
void RoundEvaluator::call_in_place(void* context, EvaluationId id, const void* /*row*/, double* /*spare*/,
                                   Fitness& /*outcome*/) noexcept {
  RoundEvaluator& self = *static_cast<RoundEvaluator*>(context);
  self.call_point_function(self.waiting_[id.number]);
}

void RoundEvaluator::call_point_functions() {
  if (!is_threaded_ || waiting_.size() == 1) {
    for (Candidate& candidate : waiting_) call_point_function(candidate);
    return;
  }
  for (std::size_t first = 0; first < waiting_.size(); first += plan_.capacity) {
    set_live(std::min<std::size_t>(plan_.capacity, waiting_.size() - first), static_cast<std::int64_t>(first));
    context_.execute(task_for(Primitive::evaluate));
    context_.backend().wait();
  }
}

void RoundEvaluator::screen() {
  if (std::exchange(is_screened_, true) || !objective().spares_points()) return;
  for (Candidate& candidate : waiting_) {
    const bool judged =
        objective().screen(round_.point(candidate.index), candidate.outcome, candidate.constraints.data());
    if (judged && is_skipped(candidate.outcome.value)) finish(candidate);
  }
  drop_finished();
}

Points RoundEvaluator::points() {
  if (std::ssize(waiting_) == round_.size()) return {round_.coordinates, round_.dim};
  coordinates_.clear();
  for (const Candidate& candidate : waiting_) {
    const std::span<const double> x = round_.point(candidate.index);
    coordinates_.insert(coordinates_.end(), x.begin(), x.end());
  }
  return {coordinates_, round_.dim};
}

std::span<const double> RoundEvaluator::own_values() {
  values_.resize(waiting_.size());
  if (context_.evaluator() == Evaluator::device) {
    propose_to_back_end(true, [&](std::size_t k, Fitness outcome) { values_[k] = outcome.value; });
  } else if (problem_.objective.point || problem_.objective.batch) {
    objective().evaluate(points(), values_);
  } else {
    std::ranges::transform(waiting_, values_.begin(), [](const Candidate& each) { return each.outcome.value; });
  }
  return values_;
}

void RoundEvaluator::answer(const Answers& answers) {
  const std::span<const double> values = answers.own_values ? own_values() : answers.values;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (!is_answer(values[k])) continue;
    Candidate& candidate = waiting_[answers.index(k)];
    Vector& constraints = candidate.constraints;
    if (function_constraints_ > 0 &&
        !objective().add_violation(round_.point(candidate.index), candidate.outcome, constraints.data())) {
      break;
    }
    candidate.outcome.value = values[k];
    candidate.outcome.violation += answers.violation(k);
    constraints.insert(constraints.end(), answers.constraint_values(k).begin(), answers.constraint_values(k).end());
    objective().note_answer();
    finish(candidate);
  }
  drop_finished();
}

}  // namespace shoal::detail
