// A run whose points the host chooses, a round at a time, and any back end evaluates.
#pragma once

#include "planning/settings.hpp"
#include "point_cache.hpp"
#include "round_evaluator.hpp"
#include "run/optimizer.hpp"
#include "run/summary.hpp"
#include "strategy.hpp"

namespace shoal::detail {

class SteeredSearch final : public Optimizer {
 public:
  SteeredSearch(Problem problem, Options options, Saving saving, const State* saved);

  bool step(std::int64_t iterations) override;
  bool advance() override;
  void interrupt() noexcept override { evaluator_->objective().interrupt(); }
  bool should_stop() const noexcept override { return evaluator_->objective().stop_is_due(); }
  double seconds_left() const override { return options_.stop.time_limit.value_or(HUGE_VAL) - own_seconds(); }

  Points ask() override;
  std::size_t ask_count() override;
  void ask_into(std::span<double> coordinates) override;
  void tell(const Answers& answers) override;
  bool uses_constraint_values() const override { return is_auto() || options_.polish; }

  bool done() const override { return reason_ != StopReason::running; }
  Progress progress() const override;
  double fraction_done() const override;
  Result result() const override;
  Population population() const override;
  State state() const override;

 private:
  using Clock = std::chrono::steady_clock;

  // Of the evaluations so far.
  struct Tally {
    Solution best;
    Source found_by = Source::algorithm;
    std::int64_t evaluations = 0;
    std::int64_t not_finite = 0;
    std::int64_t skipped = 0;

    // Returns whether it is the best.
    bool add(const Round& round, int k, Fitness fitness);
    void transfer(StateStream& stream) { stream(best, found_by, evaluations, not_finite, skipped); }
  };

  struct Signals {
    bool interrupted;
    bool is_late;
    bool failed;
  };

  bool is_auto() const { return options_.algorithm == "auto"; }

  // steered_search.cpp
  void prepare(Saving saving, bool from_state);
  template <class Work>
  void timed(Work work);
  void start_clock();
  void stop_clock();
  double own_seconds() const;
  void run_round();
  void open_round();
  void deal_round();
  void settle_round();
  Signals share_round(Signals own);
  bool close_round();
  bool notify();
  void fail_together(const std::exception_ptr& own);

  // steered_state.cpp
  StopReason lasting_reason() const;
  bool ends_within_round() const;
  Fitness fitness_in_round(int k) const;
  Tally tally_with_round(Trace* trace) const;
  Settings settings() const;
  void transfer(StateStream& stream);
  void restore(const State& state);

  Problem problem_;
  Options options_;
  RankGroup rank_group_;
  std::optional<Plan> plan_;
  std::optional<SearchSpace> space_;
  Round round_;
  std::optional<RoundEvaluator> evaluator_;
  std::unique_ptr<Strategy> strategy_;
  std::optional<PointCache> cache_;
  Trace trace_;

  Tally tally_;  // without the open round
  std::int64_t repeats_ = 0;
  std::int64_t repeats_in_a_row_ = 0;
  std::int64_t iteration_ = -1;
  std::int64_t improved_at_ = 0;
  bool is_dealt_ = false;  // the evaluator has this rank's share of the open round
  bool is_asked_ = false;
  std::vector<int> dealt_;
  StopReason reason_ = StopReason::running;
  std::exception_ptr failure_;

  double earlier_seconds_ = 0;  // before the state was restored
  double own_seconds_ = 0;
  std::optional<Clock::time_point> busy_since_;
  Clock::time_point saved_at_;
};

}  // namespace shoal::detail
