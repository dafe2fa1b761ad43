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
class Engine;
}

// A search that its owner moves forward. How it is cut into steps never changes the result.
class Run {
 public:
  // Checks everything and allocates; evaluates nothing yet.
  Run(Problem problem, Options options);
  // Goes on from a saved state, on any back end.
  Run(Problem problem, Options options, const State& state);
  Run(Run&&) noexcept;
  Run& operator=(Run&&) noexcept;
  ~Run();

  // Each of these returns whether there is more to do.
  bool step(std::int64_t iterations = 1);  // the first call evaluates the initial population too
  bool advance();                          // about a twentieth of a second of work, and at least one iteration
  Result finish();

  // Ends the run at the next iteration boundary, as StopReason::interrupted. Safe in a signal handler or from another
  // thread. A state saved afterwards goes on as if nothing had happened.
  void interrupt() noexcept;

  // For callers who evaluate points themselves. ask() gives no points once the run is over; they stay valid until
  // tell(), which takes a value for each and, optionally, a violation for each.
  Points ask();
  void tell(std::span<const double> values, std::span<const double> violations = {});
  // ask() in two steps, which spares a copy for callers who want the points in memory of their own: how many there
  // are, and then their coordinates, which must fill the span exactly.
  std::size_t ask_count();
  void ask_into(std::span<double> coordinates);
  // Instead of tell(), for callers who judge only the constraints: the values come from the problem's own objective.
  void tell_violations(std::span<const double> violations);

  bool done() const;
  Progress progress() const;
  double fraction_done() const;  // by the nearest of the iteration, evaluation and time limits; 0 without any
  Result result() const;
  State state() const;

 private:
  std::unique_ptr<detail::Engine> engine_;
};

Result minimize(Problem problem, Options options = {});
Result minimize(PointFunction function, Bounds bounds, Options options = {});

// The problem at given points, which may lie outside the box. `seed` addresses the noise of a noisy function.
std::vector<Evaluation> evaluate(const Problem& problem, Points points, const Place& place = {},
                                 Precision precision = Precision::f64, std::uint64_t seed = 1);

}  // namespace shoal
