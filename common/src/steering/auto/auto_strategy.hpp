// "auto": the schedule's turns one after another, with side turns to fill each round to whole batches.
#pragma once

#include "schedule.hpp"

namespace shoal::detail {

class AutoStrategy final : public Strategy {
 public:
  // `space` outlives it.
  AutoStrategy(const SearchSpace& space, const Options& options, int batch);

  StopReason propose(Round& round, const Effort& effort) override;
  void learn(const Round& round) override;

  std::int64_t iteration() const override { return rounds_ - 1; }
  Population population() const override;
  void transfer(StateStream& stream) override;

 private:
  const SearchSpace& space_;
  int dim_;
  Landscape landscape_;
  Schedule schedule_;
  Turn main_;
  std::vector<Turn> sides_;
  std::vector<Solution> ends_;  // the best few at which turns have ended, best first
  std::int64_t rounds_ = 0;
};

}  // namespace shoal::detail
