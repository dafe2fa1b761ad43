#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <shoal/options.hpp>
#include <shoal/problem.hpp>
#include <shoal/result.hpp>
#include <shoal/state.hpp>

namespace shoal {

namespace detail {
class Optimizer;
}

// Each constraint's value at each of the points answered, a point after another: at most 0 where it holds. An equality
// h = 0 takes two places side by side, for h - tolerance and -h - tolerance. Local search follows curved constraints by
// these, which a summed violation does not allow.
struct ConstraintValues {
  std::span<const double> values{};
  int count = 0;  // for each point, and the same throughout a run; values that could not be had are NaN
};

// A search that its owner moves forward. How it is cut into steps never changes the result.
class Run {
 public:
  // Checks everything and allocates; evaluates nothing yet.
  Run(Problem problem, Options options);
  // Goes on from a saved state, on any back end. Stop::iterations and Stop::evaluations may be larger than they were;
  // progress() may then start a little before the saved one (docs/library.md).
  Run(Problem problem, Options options, const State& state);
  Run(Run&&) noexcept;
  Run& operator=(Run&&) noexcept;
  ~Run();

  // Each of these returns whether there is more to do.
  bool step(std::int64_t iterations = 1);  // the first call evaluates the initial population too
  bool advance();                          // about a twentieth of a second of work, and at least one iteration
  Result finish();

  // Ends the run as StopReason::interrupted: after the calls of a host objective that are under way, or else after the
  // current burst of iterations. Safe in a signal handler or from another thread. A state saved afterwards goes on as
  // if nothing had happened.
  void interrupt() noexcept;
  // Whether the run has been interrupted or its time is up, so that no further evaluation should begin. For batch
  // objectives and callers of ask(), from any thread.
  bool should_stop() const noexcept;
  double seconds_left() const;  // of the time limit; infinite without one

  // For callers who evaluate points themselves. ask() gives no points once the run is over; they stay valid until
  // tell(), which takes a value for each and, optionally, a violation for each. Given only `constraints`, a
  // violation is the sum of the values above 0.
  Points ask();
  void tell(std::span<const double> values, std::span<const double> violations = {}, ConstraintValues constraints = {});
  // Answers only the points at these indices of the last ask(), in any order, or none. The next ask() gives the rest,
  // numbered from 0 again; but if should_stop(), the run ends here. result() and state() hold what has been told.
  void tell_some(std::span<const std::size_t> indices, std::span<const double> values,
                 std::span<const double> violations = {}, ConstraintValues constraints = {});
  // ask() in two steps, which spares a copy for callers who want the points in memory of their own: how many there
  // are, and then their coordinates, which must fill the span exactly.
  std::size_t ask_count();
  void ask_into(std::span<double> coordinates);
  // Instead of tell(), for callers who judge only the constraints: the values come from the problem's own objective.
  void tell_violations(std::span<const double> violations, ConstraintValues constraints = {});
  bool uses_constraint_values() const;  // if not, violations alone serve as well

  bool done() const;
  Progress progress() const;
  double fraction_done() const;  // by the nearest of the iteration, evaluation and time limits; 0 without any
  // These three work at any time, also after an exception from an objective, a constraint or a callback.
  Result result() const;
  Population population() const;  // empty until the first is complete
  State state() const;

 private:
  std::unique_ptr<detail::Optimizer> optimizer_;
};

Result minimize(Problem problem, Options options = {});
Result minimize(PointFunction function, Bounds bounds, Options options = {});

// The problem at given points, which may lie outside the box. `seed` addresses the noise of a noisy function.
std::vector<Evaluation> evaluate(const Problem& problem, Points points, const Place& place = {},
                                 Precision precision = Precision::f64, std::uint64_t seed = 1);

}  // namespace shoal
