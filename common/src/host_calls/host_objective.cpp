#include "host_objective.hpp"

#include <algorithm>
#include <cmath>

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/errors.hpp>

namespace shoal::detail {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
static_assert(std::bit_cast<std::uint64_t>(skipped_value) == skipped_bits);

[[gnu::noinline]] std::string current_message() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception that is no std::exception";
  }
}

}  // namespace

HostObjective::HostObjective(const Problem& problem, const Plan& plan, bool inside_box)
    : problem_(problem),
      precision_(plan.precision),
      sign_(plan.sign),
      clamps_(inside_box && plan.precision == Precision::f32),
      tolerant_(plan.exceptions_as_failures),
      journal_(plan.own) {
  // The kernels evaluate a function of the catalogue wherever they are, and it comes to no harm.
  const CatalogueEntry* entry = problem.objective.catalogue.get();
  if (entry != nullptr && entry->kind != FunctionKind::none) return;
  keeps_functions_ = std::ranges::any_of(problem.constraints, &Constraint::keep_feasible);
  breaks_kept_formula_ = kept_formula_test(problem, precision_);
}

HostCall HostObjective::in_place() {
  if (const Terms* terms = problem_.objective.terms.get()) {
    return {amend, this, term, terms->neighbours, static_cast<int>(terms->combination)};
  }
  return problem_.objective.point || !problem_.constraints.empty() ? HostCall{amend, this, nullptr, 0, 0} : HostCall{};
}

template <class Call>
double HostObjective::tolerated(Call call) {
  try {
    return call();
  } catch (const Interruption&) {
    throw;
  } catch (...) {
    if (!tolerant_) throw;
    const std::scoped_lock lock(mutex_);
    if (first_exception_.empty()) first_exception_ = current_message();
    return not_a_number;
  }
}

template <class Work>
bool HostObjective::attempt(int iteration, const Work& work) noexcept {
  const auto fail = [&] {
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
  };
  try {
    work();
    return true;
  } catch (const Interruption&) {
    interrupt();
    halt(iteration);
    if (!may_stop_) fail();
  } catch (...) {
    halt(iteration);
    fail();
  }
  return false;
}

void HostObjective::guard(const std::function<void()>& work) noexcept { attempt(0, work); }

void HostObjective::halt(int iteration) noexcept {
  int earliest = halted_at();
  while (iteration < earliest && !halted_at_.compare_exchange_weak(earliest, iteration)) {
  }
}

void HostObjective::note_answer() {
  if (!has_answered_.load(std::memory_order_relaxed)) has_answered_.store(true, std::memory_order_relaxed);
}

bool HostObjective::stop_is_due() const noexcept {
  if (interrupted()) return true;
  const Clock::time_point deadline = deadline_.load(std::memory_order_relaxed);
  return deadline != Clock::time_point::max() && has_answered_.load(std::memory_order_relaxed) &&
         Clock::now() >= deadline;
}

// An objective may take a few nanoseconds, so what surrounds it is compiled as one piece.
[[gnu::flatten]] void HostObjective::amend(void* context, EvaluationId id, const void* row, double* spare,
                                           Fitness& outcome) noexcept {
  HostObjective& self = *static_cast<HostObjective*>(context);
  // After a halt the search leaves its course, and the journal's numbers name other points.
  if (const auto known = self.journal_.find(id); known && id.iteration < self.halted_at()) {
    outcome = *known;
    return;
  }
  if (self.halted() || (self.may_stop_ && self.stop_is_due())) {
    self.halt(id.iteration);
    outcome = unevaluated;
    return;
  }
  const std::size_t dim = self.problem_.bounds.lower.size();
  if (self.precision_ == Precision::f32) {
    std::copy_n(static_cast<const float*>(row), dim, spare);
    self.put_inside_box({spare, dim});
    row = spare;
  }
  const std::span x(static_cast<const double*>(row), dim);
  if (!self.attempt(id.iteration, [&] { self.answer(id, x, outcome); })) outcome = unevaluated;
}

void HostObjective::call_functions(std::span<const double> x, Fitness& outcome, double* each) {
  if (spares_points() && !passes_kept(x, outcome, each)) {
    outcome.value = skipped_value;
  } else if (problem_.objective.point) {
    outcome.value = tolerated([&] { return problem_.objective.point(x); });
  }
  if (!problem_.constraints.empty()) outcome.violation += violation(x, false, each);
}

bool HostObjective::evaluate_point(std::span<const double> x, Fitness& outcome, double* each) noexcept {
  if (may_stop_ && stop_is_due()) halt(0);
  if (halted() || !attempt(0, [&] { call_functions(x, outcome, each); })) return false;
  note_answer();
  return true;
}

void HostObjective::answer(EvaluationId id, std::span<const double> x, Fitness& outcome) {
  const Clock::time_point began = save_ ? Clock::now() : Clock::time_point{};
  call_functions(x, outcome, nullptr);
  best_.offer(fitness(outcome), x);
  journal_.record(id, outcome);
  note_answer();
  if (save_) save_if_due(began);
}

// A term belongs to no numbered evaluation, so nothing of its burst can be replayed.
double HostObjective::term(void* context, const double* row, int j) noexcept {
  HostObjective& self = *static_cast<HostObjective*>(context);
  double value = not_a_number;
  if (self.halted()) return value;
  const auto call = [&] { return self.problem_.objective.terms->term({row, self.problem_.bounds.lower.size()}, j); };
  self.attempt(0, [&] { value = self.tolerated(call); });
  return value;
}

// `outcome` comes with the violation of all formulas.
bool HostObjective::passes_kept(std::span<const double> x, Fitness& outcome, double* each) {
  const bool formulas_hold = outcome.violation == 0 || !breaks_kept_formula_ || !breaks_kept_formula_(x);
  const double excess = violation(x, true, each);
  outcome.violation += excess;
  return formulas_hold && excess == 0;
}

[[gnu::noinline]] double HostObjective::violation(std::span<const double> x, bool of_kept, double* each) {
  double total = 0;
  for (const Constraint& constraint : problem_.constraints) {
    double* own = each;
    if (each != nullptr) each += constraint.equality ? 2 : 1;
    if ((keeps_functions_ && constraint.keep_feasible) != of_kept) continue;
    const double value = tolerated([&] { return constraint.function(x); });
    if (own != nullptr) store_constraint_value(value, constraint.equality, problem_.equality_tolerance, own);
    const double excess = constraint.equality ? std::abs(value) - problem_.equality_tolerance : value;
    total += excess <= 0 ? 0 : excess;  // keeps a NaN
  }
  return total;
}

bool HostObjective::screen(std::span<const double> x, Fitness& outcome, double* each) noexcept {
  return !halted() && attempt(0, [&] {
    if (passes_kept(x, outcome, each)) return;
    outcome.value = skipped_value;
    outcome.violation += violation(x, false, each);
  });
}

bool HostObjective::add_violation(std::span<const double> x, Fitness& outcome, double* each) noexcept {
  return attempt(0, [&] { outcome.violation += violation(x, false, each); });
}

void HostObjective::evaluate(Points points, std::span<double> values) noexcept {
  const auto goes_on = [&] {
    if (may_stop_ && stop_is_due()) halt(0);
    return !halted();
  };
  std::ranges::fill(values, no_answer);
  if (!problem_.objective.batch) {
    for (std::size_t k = 0; k < points.size() && goes_on(); ++k) {
      const auto call = [&] { return problem_.objective.point(points[k]); };
      if (attempt(0, [&] { values[k] = tolerated(call); })) note_answer();
    }
    return;
  }
  const auto call = [&] {
    problem_.objective.batch(points, values);
    return 0.0;
  };
  if (!goes_on()) return;
  note_answer();
  attempt(0, [&] { tolerated(call); });
  // A value that a batch function forgets is NaN, unless it had reason to return early.
  if (!std::ranges::all_of(values, is_answer) && goes_on())
    std::ranges::replace_if(values, std::not_fn(is_answer), not_a_number);
}

void HostObjective::save_with(std::function<void()> save, double interval) {
  save_ = std::move(save);
  save_interval_ = std::chrono::duration<double>(interval);
}

[[gnu::noinline]] void HostObjective::save_if_due(Clock::time_point began) {
  const std::scoped_lock lock(mutex_);
  if (Clock::now() - std::min(saved_at_, began) < save_interval_) return;
  save_();
  note_saved();
}

void HostObjective::put_inside_box(std::span<double> coordinates) const {
  if (!clamps_) return;
  const Bounds& bounds = problem_.bounds;
  for (std::size_t first = 0; first < coordinates.size(); first += bounds.lower.size()) {
    for (std::size_t j = 0; j < bounds.lower.size(); ++j) {
      coordinates[first + j] = std::clamp(coordinates[first + j], bounds.lower[j], bounds.upper[j]);
    }
  }
}

}  // namespace shoal::detail
