#include "search.hpp"

#include <algorithm>
#include <exception>

#include "arrays.hpp"

namespace shoal::python {
namespace {

// Getting the GIL back from a busy thread takes 5 ms, so ask and tell keep it for work that is far shorter.
constexpr std::int64_t least_coordinates_without_gil = 200'000;

constexpr const char* history_array = "python/history";

// The two shapes in which the engine takes what the package has measured.
class Measures {
 public:
  explicit Measures(nb::handle array) : given_(array) {
    if (!array.is_none() && given_.axes() == 0) throw nb::type_error("expected a plain array");
    if (given_.axes() == 2 && given_.columns() == 0) zeros_.resize(nb::len(array));
  }

  std::span<const double> violations() const { return given_.axes() == 1 ? given_.numbers() : zeros_; }
  ConstraintValues constraints() const {
    if (given_.axes() != 2) return {};
    return {.values = given_.numbers(), .count = static_cast<int>(given_.columns())};
  }

 private:
  BorrowedNumbers given_;
  std::vector<double> zeros_;  // for constraints without a finite limit
};

}  // namespace

Search::Search(const nb::dict& settings, const nb::dict& objective, const std::optional<nb::dict>& state,
               bool keep_history)
    : keeps_history_(keep_history) {
  Problem problem = problem_from(settings, objective, watch_);
  Options options = options_for(settings, problem);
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

Options Search::options_for(const nb::dict& settings, const Problem& problem) {
  Options options = options_from(settings, problem.bounds);
  if (keeps_history_) {
    options.history = [this](const Progress& progress) {
      // With more budget, a run does its last, cut iteration again.
      while (!history_.empty() && history_.back().iteration >= progress.iteration) history_.pop_back();
      history_.push_back(progress);
    };
  }
  return options;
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

void Search::tell(nb::handle values, nb::handle measures, nb::handle violations) {
  const BorrowedNumbers given_values(values);
  const Measures measured(measures);
  const Measures summed(violations);
  const std::span<const double> totals = (violations.is_none() ? measured : summed).violations();
  move_on([&] {
    if (values.is_none()) {
      run_->tell_violations(totals, measured.constraints());
    } else {
      run_->tell(given_values.numbers(), totals, measured.constraints());
    }
  });
}

bool Search::tell_if_plain(nb::handle values, std::size_t count) {
  const BorrowedNumbers given(values);
  if (given.axes() != 1 || given.numbers().size() != count) return false;
  move_on([&] { run_->tell(given.numbers()); });
  return true;
}

void Search::tell_some(const std::vector<std::size_t>& indices, nb::handle values, nb::handle measures) {
  const BorrowedNumbers given_values(values);
  const Measures measured(measures);
  move_on([&] {
    const bool leaves_some = indices.size() < run_->ask_count();
    run_->tell_some(indices, given_values.numbers(), measured.violations(), measured.constraints());
    if (leaves_some) run_->ask_count();
  });
}

bool Search::resume(CheckpointFile& file, const nb::dict& settings, const nb::dict& objective, nb::handle still_holds) {
  const std::optional<Checkpoint>& earlier = file.file().earlier();
  if (!earlier) return false;
  std::vector<Progress> history;
  if (const auto rows = earlier->state.arrays.find(history_array); rows != earlier->state.arrays.end()) {
    history.resize(rows->second.size() / sizeof(Progress));
    std::copy_n(rows->second.begin(), history.size() * sizeof(Progress),
                std::as_writable_bytes(std::span(history)).begin());
  }
  detail::CheckpointFile::Terms terms{.more_budget = true};
  if (!still_holds.is_none()) {
    terms.still_holds = [&](const Result& saved) {
      return nb::cast<bool>(still_holds(array_of(saved.best_position), saved.best_value));
    };
  }
  const Problem problem = problem_from(settings, objective, watch_);
  std::optional<Run> resumed = file.file().resume(problem, options_for(settings, problem), terms);
  if (!resumed) return false;
  run_ = std::move(resumed);
  history_ = std::move(history);
  return true;
}

void Search::save(CheckpointFile& file, const std::string& note) const {
  const Run& run = idle_run();
  const WithoutGil released;
  Checkpoint checkpoint{run.state(), {{CheckpointFile::note_name, note}, {"written_by", version()}}};
  const std::span rows = std::as_bytes(std::span(history_));
  if (!rows.empty()) checkpoint.state.arrays[history_array].assign(rows.begin(), rows.end());
  file.file().save(checkpoint);
}

nb::list Search::history() const {
  idle_run();
  return to_rows(history_);
}

}  // namespace shoal::python
