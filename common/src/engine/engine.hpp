// What stands behind a Run. Iterations go to the back end in bursts, and the host looks at the islands only between
// two bursts; where they are cut never changes a result.
#pragma once

#include "bursts.hpp"
#include "generators/word_table.hpp"
#include "run/optimizer.hpp"
#include "run/summary.hpp"
#include "snapshot.hpp"

namespace shoal::detail {

class Engine final : public Optimizer {
 public:
  // The options name their algorithm.
  Engine(Problem problem, Options options, Saving saving, const State* saved = nullptr);

  bool step(std::int64_t iterations) override;
  bool advance() override;
  void interrupt() noexcept override { context_->objective().interrupt(); }
  bool should_stop() const noexcept override;
  double seconds_left() const override;

  Points ask() override;
  std::size_t ask_count() override;
  void ask_into(std::span<double> coordinates) override;
  void tell(const Answers& answers) override;

  bool done() const override { return reason_ != StopReason::running; }
  Progress progress() const override;
  double fraction_done() const override;
  Result result() const override;
  Population population() const override;
  State state() const override;

 private:
  using Clock = std::chrono::steady_clock;
  class Call;

  // Where a split iteration stands.
  struct Cursor {
    std::int32_t open = 0;
    std::int32_t phase = 0;
    std::int32_t link = 0;
    std::int32_t proposed = 0;
  };

  // engine.cpp
  int burst_length(std::int64_t wanted) const;
  void run_burst(Call& call, std::int64_t wanted);
  void begin_burst(int last);
  void end_burst();
  bool notify(const BurstLog& log, const std::vector<Island>& before);
  void fail_together(const std::exception_ptr& own);
  std::span<const Island> own_islands() const;
  void set_deadline();

  // engine_split.cpp
  void run_subphase(Subphase subphase);
  bool in_chain() const;
  void propose();
  void accept(bool any_waited);
  bool finish_split();
  bool stops_in_split();
  void take_answers(Call& call, std::span<const double> values, std::span<const double> violations);

  // engine_rewind.cpp
  void prepare_stops();
  bool revises_terms() const;
  int rewindable_length() const;
  void mark_rewind_point(int last);
  void drop_rewind_point();
  void rewind(int halted_at);

  // engine_budget.cpp
  bool watches_budget() const;
  std::int64_t iterations_within_budget() const;
  void check_budget_ahead() const;
  void extend_budget();

  // engine_state.cpp
  Snapshot snapshot() const;
  State state_of(Snapshot now) const;
  void restore(const State& state);
  void restore_unfinished(const State& state);

  // engine_result.cpp
  std::vector<double> best_beyond(std::span<const Island> islands) const;
  double seconds() const;

  Problem problem_;
  Options options_;
  Saving saving_;
  RankGroup rank_group_;
  std::optional<Plan> plan_;
  std::optional<ExecutionContext> context_;
  std::optional<WordTable> word_table_;
  Trace trace_;

  std::vector<Island> islands_;  // of all ranks, as of the last burst
  Verdict verdict_{};
  int iteration_ = -1;     // the last of the last burst
  int issued_until_ = -1;  // the last that the back end has been given
  Cursor cursor_;
  Tallies tallies_before_chain_;  // the kernels tally a link at once, but count it only when its phase ends
  StopReason reason_ = StopReason::running;
  std::exception_ptr failure_;
  bool spoiled_ = false;  // the workspace has left the run's course, and cannot go back

  bool rewinds_ = false;
  std::optional<Snapshot> rewind_point_;
  std::optional<Snapshot> before_budget_end_;  // the last that no island's budget has touched
  bool extension_due_ = false;                 // the islands learn of a larger budget between two iterations

  std::int64_t pace_ = 1;       // iterations in a burst of the wanted duration
  double earlier_seconds_ = 0;  // before the state was restored
  double own_seconds_ = 0;
  std::optional<Clock::time_point> busy_since_;
  Clock::time_point burst_began_;
};

}  // namespace shoal::detail
