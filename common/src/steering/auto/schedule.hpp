// Which method of "auto" goes next, from where, and for how long. docs/auto.md describes the plan.
#pragma once

#include <shoal/options.hpp>

#include "steering/strategy.hpp"
#include "step.hpp"
#include "turn.hpp"

namespace shoal::detail {

class Schedule {
 public:
  // `guesses` are in the landscape's variables.
  Schedule(Landscape& landscape, const Options& options, std::vector<Vector> guesses);

  // Extends a turn that is over, or replaces it with the next, or says why there is none.
  StopReason next(Turn& turn, const Effort& effort);
  // For room that the main turn leaves in a batch.
  Turn side_turn();

  void transfer(StateStream& stream);

 private:
  enum class Stage : std::uint8_t {
    opening,
    first_descent,
    first_sweeps,
    confirmation,
    verdict,
    growing_cmaes,
    restarts,
    lshade,
    cmaes,
    leader,
    last_polish,
    leftover
  };

  std::int64_t left() const { return cycle_end_ - spent_; }
  std::int64_t share(double of_cycle) const {
    return static_cast<std::int64_t>(of_cycle * static_cast<double>(cycle_length_));
  }
  std::int64_t times_dim(double count) const { return static_cast<std::int64_t>(count * dim_); }
  double richness() const { return static_cast<double>(cycle_length_) / dim_; }  // evaluations for each variable
  bool has_slopes() const { return landscape_.difference_step > 0; }             // along the real variables
  bool is_smooth() const { return has_slopes() && landscape_.real_variables() == landscape_.dim(); }
  bool is_stepped() const { return !is_smooth() && !landscape_.noisy; }
  bool has_gained(double by_share) const { return gains(mark_, landscape_.record.fitness, by_share); }
  bool seeks_early_end() const { return tolerance_ && !has_target_; }

  // schedule.cpp: from turn to turn
  void begin_cycle(std::int64_t length);
  StopReason next_cycle();
  bool deserves_more(const Turn& turn) const;
  void review(const Turn& turn);
  std::optional<Step> sequel_to(const Turn& turn, const Effort& effort) const;
  Turn begin(Step step, const Solution& previous);

  // stages.cpp: what each stage puts on the agenda
  StopReason plan();
  void enter(Stage stage);
  void plan_opening();
  void plan_first_descent();
  void plan_first_sweeps();
  void plan_confirmation();
  bool is_confirmed();
  void plan_growing_cmaes();
  void plan_restarts();
  void plan_lshade();
  void plan_cmaes();
  void plan_leader();

  void add_descent(Start start, Family family, std::int64_t allowance);
  void add_sweep(Start start, Family family, std::int64_t points);
  void add_restart_along_axes();
  void add_small_cmaes(Family family);
  void add_large_cmaes(std::int64_t expected);
  void add_lshade(std::int64_t allowance);

  Landscape& landscape_;
  const double dim_;
  const std::optional<std::int64_t> budget_;
  const std::optional<int> population_;
  const std::optional<double> tolerance_;  // if the run may stop at convergence
  const bool is_open_ended_;               // it has no limit at all
  const bool has_target_;
  std::vector<Vector> guesses_;

  Stage stage_ = Stage::opening;
  std::vector<Step> agenda_;  // of the stage
  Step current_;
  int extensions_ = 0;  // of the current turn
  std::int64_t spent_ = 0;
  std::int64_t cycle_length_ = 0;
  std::int64_t cycle_end_ = 0;
  std::int64_t until_ = 0;          // where the restarts end
  int repetitions_ = 0;             // within the stage
  int returns_ = 0;                 // the descents in a row that have ended at the record
  Fitness mark_ = worst_fitness();  // the record when the stage's last steps were planned
  Fitness before_turn_ = worst_fitness();
  Fitness before_cycle_ = worst_fitness();
  Solution local_best_;
  Family leader_ = Family::restarts;  // which set the last record
  std::vector<Solution> attempts_;
};

}  // namespace shoal::detail
