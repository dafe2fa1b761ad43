// A stop in the middle of an iteration loses no evaluation, and changes no bit of the run that resumes.
#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>
#include <random>
#include <thread>

#include "searches.hpp"

namespace shoal::testing {
namespace {

// Keeps what it has answered, and does something else first at one call.
class Witness {
 public:
  std::function<void()> event;
  std::int64_t event_at = -1;

  PointFunction function() {
    return [this](std::span<const double> x) {
      if (calls_++ == event_at) event();
      const std::scoped_lock lock(mutex_);
      return values_.emplace_back(holed_ripples(x));
    };
  }

  void check_kept_by(const Result& result) const {
    REQUIRE(result.evaluations == answers());
    CHECK(result.not_finite == std::ranges::count_if(values_, [](double value) { return std::isnan(value); }));
    if (result.not_finite == result.evaluations) return;
    const auto lower = [](double a, double b) { return std::fmin(a, b); };
    CHECK(result.best_value == std::accumulate(values_.begin(), values_.end(), HUGE_VAL, lower));
    CHECK(result.best_value == holed_ripples(result.best_position));
  }

  std::int64_t answers() const { return std::ssize(values_); }

 private:
  std::atomic<std::int64_t> calls_ = 0;
  std::mutex mutex_;
  std::vector<double> values_;
};

enum class Cause : std::uint8_t { interrupt, interruption, exception };

void check_stop(Options options, bool batch, Cause cause, int call) {
  INFO(options.algorithm << ", " << name_of(options.place) << ", batch " << batch << ", cause "
                         << static_cast<int>(cause) << ", call " << call);
  std::vector<std::int64_t> rows;
  options.history = [&](const Progress& row) { rows.push_back(row.evaluations); };
  const Result expected = minimize(holed_ripples, box(), options);
  const std::vector<std::int64_t> expected_rows = std::exchange(rows, {});

  Witness witness;
  const Problem in_place = make_problem(witness.function(), box());
  const Problem in_batches = batch_problem_of(witness.function());
  Run run(batch ? in_batches : in_place, options);
  witness.event_at = call;
  witness.event = [&] {
    if (cause == Cause::interruption) throw Interruption();
    if (cause == Cause::exception) throw Mishap{1};
    run.interrupt();
  };
  if (cause == Cause::exception) {
    CHECK_THROWS_AS(run.finish(), Mishap);
  } else {
    run.finish();
  }
  CHECK(run.result().stop_reason == (cause == Cause::exception ? StopReason::failed : StopReason::interrupted));
  witness.check_kept_by(run.result());
  if (!batch && options.place.threads == 0) CHECK(witness.answers() == call + (cause == Cause::interrupt ? 1 : 0));

  // Either kind of objective resumes the state of either.
  Run resumed(call % 2 == 0 ? in_batches : in_place, options, run.state());
  witness.check_kept_by(resumed.result());
  check_same(resumed.finish(), expected);
  CHECK(witness.answers() == expected.evaluations);
  CHECK(rows == expected_rows);
}

void check_members(const Population& population) {
  const Points points{population.positions, population.dim};
  REQUIRE(points.size() == population.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (population.violations[k] == 0) REQUIRE(population.values[k] == ripples(points[k]));
  }
}

}  // namespace

TEST_CASE("an interrupt or an exception at any call keeps every evaluation") {
  std::mt19937 random(14);
  for (const AlgorithmInfo& algorithm : algorithms()) {
    for (const Place& place : places_on(Device::cpu)) {
      Options options = options_for(algorithm);
      options.place = place;
      options.stop.stall = 1000;
      for (const Cause cause : {Cause::interrupt, Cause::interruption, Cause::exception}) {
        check_stop(options, false, cause, static_cast<int>(random() % 17));
        check_stop(options, false, cause, static_cast<int>(random() % 390));
        check_stop(options, true, cause, static_cast<int>(random() % 390));
      }
    }
  }
}

TEST_CASE("a stop goes back across bursts, and with another generator") {
  const std::string rng = GENERATE("philox", "mt19937");
  Options options{.algorithm = "woamm", .population = 5, .rng = rng, .stop = {.iterations = 60, .stall = 55}};
  options.record = {{100, 700}, {-2.5}};
  for (const int call : {3, 200, 333, 800}) check_stop(options, false, Cause::exception, call);
  options.callback = [](const Progress&) { return false; };
  for (const int call : {3, 200, 333, 800}) check_stop(options, false, Cause::interrupt, call);
}

TEST_CASE("a run that is stopped after every evaluation still ends") {
  for (const AlgorithmInfo& algorithm : algorithms()) {
    INFO(algorithm.name);
    Options options = options_for(algorithm);
    options.stop.evaluations = 90;
    const Result expected = minimize(holed_ripples, box(), options);
    options.stop.time_limit = 1e-12;
    Witness witness;
    const Problem problem = make_problem(witness.function(), box());
    Run run(problem, options);
    for (int starts = 1; run.finish().stop_reason != StopReason::evaluations; ++starts) {
      REQUIRE(witness.answers() == starts);
      witness.check_kept_by(run.result());
      run = Run(problem, options, run.state());
    }
    check_same(run.result(), expected);
  }
}

TEST_CASE("no evaluation begins after the time limit") {
  for (const Place& place : places_on(Device::cpu)) {
    INFO(name_of(place));
    std::atomic<int> calls = 0;
    const auto slow = [&](std::span<const double> x) {
      ++calls;
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      return ripples(x);
    };
    const Result result = minimize(slow, box(), {.population = 400, .stop = {.time_limit = 0.025}, .place = place});
    CHECK(result.stop_reason == StopReason::time_limit);
    CHECK(result.evaluations == calls);
    CHECK(calls <= 3 * result.threads);
  }
}

TEST_CASE("a batch function may return early once the run should stop") {
  const Options options{.algorithm = "pso", .population = 10, .stop = {.iterations = 3}};
  Witness witness;
  std::optional<Run> run;
  const auto batch = [&, function = witness.function()](Points points, std::span<double> values) {
    for (std::size_t k = 0; k < points.size() && !run->should_stop(); ++k) values[k] = function(points[k]);
  };
  witness.event_at = 13;
  witness.event = [&] { run->interrupt(); };
  run.emplace(make_batch_problem(batch, box()), options);
  CHECK(run->finish().evaluations == 14);
  witness.check_kept_by(run->result());
  check_same(Run(make_problem(holed_ripples, box()), options, run->state()).finish(),
             minimize(holed_ripples, box(), options));
}

TEST_CASE("points may be told a few at a time, in any order") {
  std::mt19937 random(5);
  const Problem bare = make_problem(nullptr, box());
  for (const AlgorithmInfo& algorithm : algorithms()) {
    INFO(algorithm.name);
    const Options options = options_for(algorithm);
    Witness witness;
    Run run(bare, options);
    for (Points points = run.ask(); !points.empty(); points = run.ask()) {
      std::vector<std::size_t> indices(points.size());
      std::iota(indices.begin(), indices.end(), 0);
      std::ranges::shuffle(indices, random);
      indices.resize(random() % (points.size() + 1));
      std::vector<double> values(indices.size());
      for (std::size_t k = 0; k < indices.size(); ++k) values[k] = witness.function()(points[indices[k]]);
      const bool interrupts = random() % 3 == 0;
      if (interrupts) run.interrupt();
      run.tell_some(indices, values);
      witness.check_kept_by(run.result());
      if (interrupts) REQUIRE(run.done());
      if (interrupts || random() % 2 == 0) run = Run(bare, options, run.state());
    }
    check_same(run.result(), minimize(holed_ripples, box(), options));
  }

  Run run(bare, {.algorithm = "pso", .population = 4});
  using Indices = std::vector<std::size_t>;
  CHECK_THROWS_WITH(run.tell_some({}, {}), contains("call ask() first"));
  run.ask();
  CHECK_THROWS_WITH(run.tell_some(Indices{4}, std::vector{1.0}), contains("index 4 is not allowed"));
  CHECK_THROWS_WITH(run.tell_some(Indices{1, 1}, std::vector{1.0, 2.0}), contains("index 1 was given twice"));
  CHECK_THROWS_WITH(run.tell_some(Indices{0, 1}, std::vector{1.0}), contains("for 2 indices"));
  CHECK(run.ask().size() == 4);
}

TEST_CASE("states saved while an iteration is under way hold every finished evaluation") {
  for (const AlgorithmInfo& algorithm : algorithms()) {
    INFO(algorithm.name);
    Options options = options_for(algorithm);
    options.place = places_on(Device::cpu).back();
    Options saving = options;
    std::vector<State> states;
    saving.save_state = [&](const State& state) { states.push_back(state); };
    saving.save_interval = 0;
    const Result expected = minimize(holed_ripples, box(), saving);
    REQUIRE(std::ssize(states) == expected.evaluations);
    for (std::size_t k = 0; k < states.size(); k += 41) {
      Witness witness;
      Run resumed(make_problem(witness.function(), box()), options, states[k]);
      const std::int64_t held = resumed.result().evaluations;
      CHECK(held > static_cast<std::int64_t>(k));
      check_same(resumed.finish(), expected);
      CHECK(held + witness.answers() == expected.evaluations);
    }
  }
}

TEST_CASE("a term that throws keeps the best point, and a state that resumes") {
  std::int64_t calls_left = -1;
  const auto term = [&](std::span<const double> x, int j) { return calls_left-- == 0 ? throw Mishap{2} : x[j] * x[j]; };
  const Problem problem = make_termwise_problem({term}, Bounds::cube(40, -1, 2));
  const Options options{.algorithm = "abc", .population = 6, .stop = {.iterations = 200}};
  const Result expected = minimize(problem, options);
  calls_left = 2000;
  Run run(problem, options);
  CHECK_THROWS_AS(run.finish(), Mishap);
  CHECK(run.result().best_value == problem.objective.point(run.result().best_position));
  CHECK(run.result().best_value <= run.progress().best_value);
  check_same(Run(problem, options, run.state()).finish(), expected);
}

TEST_CASE("a history that throws leaves a state that resumes") {
  const Problem problem = builtin_problem("sphere", {.dim = 3});
  const Options options{.stop = {.iterations = 40}, .record = {{300, 900}, {1}}};
  Options failing = options;
  failing.history = [](const Progress& row) {
    if (row.iteration == 5) throw Mishap{3};
  };
  Run run(problem, failing);
  CHECK_THROWS_AS(run.finish(), Mishap);
  check_same(Run(problem, options, run.state()).finish(), minimize(problem, options));
}

TEST_CASE("on request, an exception is a failed point") {
  const auto raising = [](std::span<const double> x) {
    return x[1] > 3.5 ? throw std::domain_error("no convergence") : ripples(x);
  };
  for (const Place& place : places_on(Device::cpu)) {
    const Options options{.stop = {.iterations = 9}, .place = place, .exceptions_as_failures = true};
    const Result result = minimize(raising, box(), options);
    check_same(result, minimize(holed_ripples, box(), options));
    CHECK(result.not_finite > 0);
    CHECK(result.first_exception == "no convergence");
  }
  const Result hopeless = minimize(make_batch_problem([](Points, std::span<double>) { throw Mishap{4}; }, box()),
                                   {.stop = {.evaluations = 99}, .exceptions_as_failures = true});
  CHECK(hopeless.not_finite == 99);
  CHECK(hopeless.stop_reason == StopReason::no_finite_value);
}

TEST_CASE("the population holds each member with its value, at any time") {
  for (const AlgorithmInfo& algorithm : kernel_algorithms()) {
    INFO(algorithm.name);
    Problem problem = make_problem(ripples, box());
    problem.integers = {2};
    problem.maximize = true;
    Run run(problem, options_for(algorithm));
    CHECK(run.population().size() == 0);
    for (Points points = run.ask(); !points.empty(); points = run.ask()) {
      check_members(run.population());
      run.tell(values_at(points));
    }
    CHECK(run.population().size() >= 8);

    Options options = options_for(algorithm);
    Run reference(builtin_problem("sphere", {.dim = 3}), options);
    reference.step(0);
    CHECK(reference.population().size() == 17);
    CHECK(std::ranges::min(reference.population().values) == reference.result().best_value);
    reference.step(4);
    for (const Place& place : places_without_gpu()) {
      options.place = place;
      const Population moved = Run(builtin_problem("sphere", {.dim = 3}), options, reference.state()).population();
      CHECK(moved.positions == reference.population().positions);
      CHECK(moved.values == reference.population().values);
    }
  }
}

}  // namespace shoal::testing
