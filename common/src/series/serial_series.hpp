// Runs, or groups that share launches, one after another on the calling thread.
#pragma once

#include "interrupt_relay.hpp"
#include "run/optimizer.hpp"
#include "run_group.hpp"
#include "series.hpp"

namespace shoal::detail {

// The most runs that share launches in this place.
std::size_t group_limit(const Plan& plan, const Place& place);

class SerialSeries final : public Series {
 public:
  // `problem` and `seeds` outlive it, and `options` name the algorithm.
  SerialSeries(const Problem& problem, Options options, std::span<const std::uint64_t> seeds);

  bool advance() override;
  void interrupt() noexcept override { relay_.interrupt(); }
  const std::vector<Result>& results() const override { return results_; }
  double fraction_done() const override;

 private:
  void begin_next();
  void begin_group(const Plan& plan, std::span<const std::uint64_t> left);
  void advance_group();
  void advance_single();

  const Problem& problem_;
  Options options_;
  std::span<const std::uint64_t> seeds_;
  std::vector<Result> results_;
  bool over_ = false;
  std::exception_ptr failure_;

  std::optional<Plan> plan_;  // if the runs share launches
  std::size_t group_limit_ = 1;
  std::unique_ptr<RunGroup> group_;
  std::unique_ptr<Optimizer> single_;
  InterruptRelay<Optimizer> relay_;
};

}  // namespace shoal::detail
