// Has a round's points evaluated: on the back end, by the user's functions, or by the caller of ask().
#pragma once

#include <mutex>

#include "binding/execution_context.hpp"
#include "formula/memo.hpp"
#include "round.hpp"
#include "run/answers.hpp"

namespace shoal::detail {

class RoundEvaluator {
 public:
  // `round` outlives it. The back end gets room for about `usual_size` points at once.
  RoundEvaluator(const Problem& problem, const Options& options, Round& round, int usual_size);

  const ExecutionContext& context() const { return context_; }
  HostObjective& objective() { return context_.objective(); }
  const HostObjective& objective() const { return context_.objective(); }
  bool has_objective() const { return context_.evaluator() != Evaluator::caller; }
  void require_objective() const { context_.require_objective(); }

  // Called after each evaluation of a point function, with the time at which it began. No other ends meanwhile.
  void after_each_call(std::function<void(HostObjective::Clock::time_point)> hook) { hook_ = std::move(hook); }

  // Takes on these points of the round. Then either evaluate(), or screen() and answer(), until none waits or the
  // objective has halted. A noisy function's draws are addressed by `first_number` plus a point's index.
  void begin(std::span<const int> points, std::int64_t first_number);
  std::size_t waiting() const { return waiting_.size(); }

  void evaluate();
  void screen();  // answers the points that a kept constraint spares
  bool is_screened() const { return is_screened_; }
  Points points();
  void answer(const Answers& answers);

 private:
  // What is known of a point before it is answered.
  struct Candidate {
    int index;
    Fitness outcome;
    Vector constraints;
  };

  static void call_in_place(void* context, EvaluationId id, const void* row, double* spare, Fitness& outcome) noexcept;

  BoundSearch bind(HostCall host, Workspace& workspace);
  void set_live(std::size_t count, std::int64_t first_number);
  template <class Take>
  void propose_to_back_end(bool launches_functor, Take take);
  void call_point_function(Candidate& candidate) noexcept;
  void call_point_functions();
  std::span<const double> own_values();
  void finish(Candidate& candidate);
  void drop_finished();

  Problem problem_;
  Round& round_;
  Plan plan_;
  ExecutionContext context_;
  const std::size_t function_constraints_;
  const bool has_catalogue_constraints_;
  const bool is_threaded_;
  FormulaMemo memo_;  // for the search along an axis

  std::vector<Candidate> waiting_;
  bool is_screened_ = false;
  std::int64_t first_number_ = 0;
  Vector coordinates_;
  Vector values_;
  std::vector<Fitness> outcomes_;
  std::mutex mutex_;
  std::function<void(HostObjective::Clock::time_point)> hook_;
};

}  // namespace shoal::detail
