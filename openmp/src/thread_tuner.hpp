// Whether short iterations are faster on the team or on one thread depends on how quickly the cores exchange cache
// lines, and on what else the machine is doing. So the way that is behind gets a brief trial from time to time.
#pragma once

#include <algorithm>
#include <cmath>

namespace shoal::detail {

class ThreadTuner {
 public:
  // Short rows share cache lines, so that even long iterations on them may lose by the team.
  ThreadTuner(int threads, int dim) : threads_(threads), surely_shared_(dim < 64 ? 5e-3 : 200e-6) {}

  bool uses_team() const { return uses_team_; }
  bool needs_team() const {
    return uses_team_ || stage_ == Stage::warm_up || stage_ == Stage::time_rival;
  }  // now or soon

  // How many of the next iterations to run that way, at most.
  int interval() const {
    if (stage_ == Stage::warm_up) return 1;
    return static_cast<int>(std::clamp(std::ceil((goal() - seconds_) / latest_), 1.0, 1e6));
  }

  // What they took.
  void record(int iterations, double seconds) {
    latest_ = std::max(seconds / iterations, 1e-9);
    iterations_ += iterations;
    seconds_ += seconds;
    if (seconds_ < goal()) return;
    end_stage(seconds_ / iterations_);
    iterations_ = seconds_ = 0;
  }

 private:
  enum class Stage { hold, time_favourite, warm_up, time_rival };

  static constexpr double window = 60e-6;  // seconds for which each way is timed
  static constexpr double shortest_hold = 500e-6;
  static constexpr double longest_hold = 0.1;
  static constexpr double hold_over_loss = 50;

  double goal() const { return stage_ == Stage::hold ? hold_ : stage_ == Stage::warm_up ? 0 : window; }

  void end_stage(double each) {
    if (stage_ == Stage::hold) {
      stage_ = Stage::time_favourite;
    } else if (stage_ == Stage::warm_up) {  // the rows have moved between the caches
      loss_ = each - favourite_;
      stage_ = Stage::time_rival;
    } else if (stage_ == Stage::time_favourite) {
      favourite_ = each;
      const bool is_sure = uses_team_ && each * threads_ > surely_shared_;
      if (is_sure) hold_ = std::clamp(2 * hold_, shortest_hold, longest_hold);
      if (!is_sure) uses_team_ = !uses_team_;
      stage_ = is_sure ? Stage::hold : Stage::warm_up;
    } else {
      // A change may rest on a disturbed timing, so it is soon tried again.
      const bool has_lost = each > favourite_;
      loss_ += (each - favourite_) * iterations_;
      hold_ = std::clamp(has_lost ? std::max(2 * hold_, hold_over_loss * loss_) : 0, shortest_hold, longest_hold);
      if (has_lost) uses_team_ = !uses_team_;
      stage_ = Stage::hold;
    }
  }

  int threads_;
  double surely_shared_;  // seconds of all threads in an iteration
  bool uses_team_ = true;
  Stage stage_ = Stage::hold;
  double hold_ = 0;  // seconds until the next trial
  double iterations_ = 0;
  double seconds_ = 0;    // of this stage
  double latest_ = 1;     // seconds an iteration
  double favourite_ = 0;  // likewise
  double loss_ = 0;       // seconds that this trial has cost
};

}  // namespace shoal::detail
