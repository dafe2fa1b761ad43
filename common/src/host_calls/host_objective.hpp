// The user's own functions, as the kernels and the engine call them.
#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <limits>
#include <mutex>

#include "best_point.hpp"
#include "host_constraints.hpp"
#include "journal.hpp"
#include "planning/plan.hpp"

namespace shoal::detail {

// A kernel cannot be left in the middle, and an exception must not unwind through a parallel region. So an exception,
// an interrupt or the deadline only halts the calls: the kernels go on with `unevaluated`, and the engine goes back.
class HostObjective {
 public:
  using Clock = std::chrono::steady_clock;
  static constexpr int never = std::numeric_limits<int>::max();
  // It loses to every point, and no tally counts it.
  static constexpr Fitness unevaluated{std::numeric_limits<double>::infinity(), 0};

  // With `inside_box`, an f32 point is put back inside the user's box, which may hold no f32 number.
  HostObjective(const Problem& problem, const Plan& plan, bool inside_box);

  // Empty if there is nothing for the kernels to call.
  HostCall in_place();

  // The steps of a split evaluation. Those that return false have halted the calls.
  bool spares_points() const { return keeps_functions_ || breaks_kept_formula_; }
  // `each`, unless null, receives the values of Problem::constraints, as ConstraintValues has them.
  bool screen(std::span<const double> x, Fitness& outcome, double* each = nullptr) noexcept;  // finishes a spared point
  void evaluate(Points points, std::span<double> values) noexcept;  // after a halt, the rest are no_answer
  bool add_violation(std::span<const double> x, Fitness& outcome, double* each = nullptr) noexcept;
  // All of them for a point function, on the calling thread, unless a stop is due.
  bool evaluate_point(std::span<const double> x, Fitness& outcome, double* each) noexcept;
  void put_inside_box(std::span<double> coordinates) const;

  Journal& journal() { return journal_; }
  const Journal& journal() const { return journal_; }
  BestPoint& best() { return best_; }
  const BestPoint& best() const { return best_; }
  Fitness fitness(Fitness outcome) const { return fitness_of(outcome.value * sign_, outcome.violation); }

  // Unless they are allowed, only an exception halts the calls.
  void allow_stops(bool allowed) { may_stop_.store(allowed, std::memory_order_relaxed); }
  bool may_stop() const { return may_stop_; }
  void interrupt() noexcept { interrupted_.store(true); }
  bool interrupted() const noexcept { return interrupted_.load(std::memory_order_relaxed); }
  // It holds from the first answer on, so that every run gets somewhere.
  void set_deadline(Clock::time_point deadline) { deadline_.store(deadline, std::memory_order_relaxed); }
  void note_answer();
  bool stop_is_due() const noexcept;

  // The first iteration with a point that was not evaluated. Earlier ones can be replayed from the journal.
  int halted_at() const { return halted_at_.load(std::memory_order_relaxed); }
  bool halted() const { return halted_at() != never; }
  void halt(int iteration) noexcept;

  // For other work of the user's on the objective's threads: an exception from it is a failure too.
  void guard(const std::function<void()>& work) noexcept;
  bool failed() const { return failure_ != nullptr; }
  std::exception_ptr failure() const { return failure_; }
  const std::string& first_exception() const { return first_exception_; }

  // `save` is then called after evaluations in place, as Options::save_state says.
  void save_with(std::function<void()> save, double interval);
  void note_saved() { saved_at_ = Clock::now(); }

 private:
  static void amend(void* context, EvaluationId id, const void* row, double* spare, Fitness& outcome) noexcept;
  static double term(void* context, const double* row, int j) noexcept;

  void answer(EvaluationId id, std::span<const double> x, Fitness& outcome);
  void call_functions(std::span<const double> x, Fitness& outcome, double* each);
  bool passes_kept(std::span<const double> x, Fitness& outcome, double* each);
  double violation(std::span<const double> x, bool of_kept, double* each);
  void save_if_due(Clock::time_point began);

  template <class Call>
  double tolerated(Call call);
  template <class Work>
  bool attempt(int iteration, const Work& work) noexcept;

  const Problem& problem_;
  Precision precision_;
  double sign_;
  bool clamps_;
  bool tolerant_;
  bool keeps_functions_ = false;
  PointTest breaks_kept_formula_;
  Journal journal_;
  BestPoint best_;

  std::atomic<bool> may_stop_{false};
  std::atomic<bool> interrupted_{false};
  std::atomic<bool> has_answered_{false};
  std::atomic<Clock::time_point> deadline_{Clock::time_point::max()};
  std::atomic<int> halted_at_{never};

  std::mutex mutex_;  // for all below, while kernels run
  std::exception_ptr failure_;
  std::string first_exception_;
  std::function<void()> save_;
  std::chrono::duration<double> save_interval_{};
  Clock::time_point saved_at_;
};

}  // namespace shoal::detail
