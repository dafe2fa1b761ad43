#include "search.hpp"

#include <algorithm>
#include <exception>

#include "arrays.hpp"

namespace shoal::python {
namespace {

// Getting the GIL back from a busy thread takes 5 ms, so ask and tell keep it for work that is far shorter.
constexpr std::int64_t least_coordinates_without_gil = 200'000;

// SciPy's popsize counts individuals for each variable that is not fixed.
int population_for(std::int64_t popsize, const Bounds& bounds) {
  std::int64_t unfixed = 0;
  for (int j = 0; j < bounds.dim(); ++j) unfixed += bounds.lower[j] != bounds.upper[j] ? 1 : 0;
  const std::int64_t population = popsize * std::max<std::int64_t>(unfixed, 1);
  if (popsize < 1 || population > max_population) {
    throw InvalidInput("popsize " + std::to_string(popsize) + " is not allowed: it must be at least 1, and give a " +
                       "population of at most " + std::to_string(max_population));
  }
  return static_cast<int>(std::max<std::int64_t>(population, 5));
}

}  // namespace

Search::Search(const nb::dict& settings, const nb::dict& objective, const std::optional<nb::dict>& state,
               bool keep_history) {
  Problem problem = problem_from(settings, objective, watch_);
  Options options = options_from(settings);
  if (!settings["popsize"].is_none()) {
    options.population = population_for(nb::cast<int>(settings["popsize"]), problem.bounds);
  }
  if (keep_history) options.history = [this](const Progress& progress) { history_.push_back(progress); };
  const std::optional<State> saved = state ? std::optional(state_from(*state)) : std::nullopt;
  const bool evaluates = !objective.empty();

  const WithoutGil released;
  if (saved) {
    run_.emplace(std::move(problem), std::move(options), *saved);
  } else {
    run_.emplace(std::move(problem), std::move(options));
  }
  const Result start = run_->result();
  dim_ = start.dim;
  releases_gil_ = evaluates || std::int64_t{start.population} * start.dim >= least_coordinates_without_gil;
}

const Run& Search::idle_run() const {
  if (busy_) throw Error("this run is in use by another thread: a Run is for one thread at a time");
  return *run_;
}

template <class Work>
void Search::move_on(Work work) {
  idle_run();
  busy_ = true;
  std::exception_ptr failure;
  {
    const WithoutGil released(releases_gil_);
    const SignalWatch::Shift shift(watch_, released);
    try {
      work();
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
  }
  busy_ = false;
  if (PyErr_Occurred() != nullptr) throw nb::python_error();  // from a signal handler
  if (failure) std::rethrow_exception(failure);
}

void Search::advance() {
  move_on([&] { run_->advance(); });
}

void Search::step() {
  move_on([&] { run_->step(); });
}

std::size_t Search::ask_count() {
  std::size_t count = 0;
  move_on([&] { count = run_->ask_count(); });
  return count;
}

nb::object Search::ask() {
  const NewArray points(nb::make_tuple(ask_count(), dim_));
  move_on([&] { run_->ask_into(points.numbers); });
  return points.object;
}

void Search::tell(nb::handle values, nb::handle violations) {
  const BorrowedNumbers given_values(values);
  const BorrowedNumbers given_violations(violations);
  if (!violations.is_none() && given_violations.numbers().empty()) throw nb::type_error("expected a plain array");
  move_on([&] {
    if (values.is_none()) {
      run_->tell_violations(given_violations.numbers());
    } else {
      run_->tell(given_values.numbers(), given_violations.numbers());
    }
  });
}

bool Search::tell_if_plain(nb::handle values, std::size_t count) {
  const BorrowedNumbers given(values);
  if (given.numbers().size() != count) return false;
  move_on([&] { run_->tell(given.numbers()); });
  return true;
}

nb::list Search::history() const {
  idle_run();
  nb::list rows;
  for (const Progress& row : history_) {
    rows.append(nb::make_tuple(row.iteration, row.evaluations, row.best_value, row.violation));
  }
  return rows;
}

}  // namespace shoal::python
