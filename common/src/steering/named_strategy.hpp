// One algorithm of the suite, driven by ask and tell, and then perhaps a polish.
#pragma once

#include "run/optimizer.hpp"
#include "steering/auto/turn.hpp"
#include "strategy.hpp"

namespace shoal::detail {

class NamedStrategy final : public Strategy {
 public:
  // The first two outlive it. With `from_state`, transfer() must follow.
  NamedStrategy(const SearchSpace& space, const Options& options, Saving saving, bool from_state);

  StopReason propose(Round& round, const Effort& effort) override;
  void learn(const Round& round) override;

  std::int64_t iteration() const override { return iteration_; }
  Population population() const override;
  void transfer(StateStream& stream) override;

 private:
  // The algorithm's own, -1 for none.
  struct Limits {
    std::int64_t iterations;
    std::int64_t evaluations;

    bool operator==(const Limits&) const = default;
  };

  Limits wanted_limits() const;
  void open(const State* saved);
  void follow_budget();
  void note_iteration();
  StopReason propose_polish(Round& round, const Effort& effort);

  const SearchSpace& space_;
  const Options& options_;
  Saving saving_;
  Landscape landscape_;
  Limits limits_{};
  std::unique_ptr<Optimizer> engine_;
  Vector values_;
  Vector violations_;
  std::int64_t iteration_ = -1;

  bool is_restored_ = false;  // and has not yet looked at its budget
  bool polishing_ = false;
  Turn polish_;
  std::int64_t spent_on_polish_ = 0;
};

}  // namespace shoal::detail
