// The ranks of a run, or a single process, which then pays nothing.
#pragma once

#include <exception>

#include <shoal/ranks.hpp>

#include "binding/workspace.hpp"
#include "planning/plan.hpp"

namespace shoal::detail {

class RankGroup {
 public:
  explicit RankGroup(std::shared_ptr<Ranks> ranks) : ranks_(std::move(ranks)) {}

  int size() const { return ranks_ ? ranks_->size() : 1; }

  // Every rank's elements, in rank order, which is island order.
  template <class T>
  std::vector<T> gather(std::vector<T> own) const {
    return ranks_ ? from_bytes<T>(ranks_->all_gather(std::as_bytes(std::span(own)))) : std::move(own);
  }

  // If any rank has a failure, throws on all: there the failure itself, and elsewhere its kind and message. Ranks
  // that have planned different runs have failed too, since they would fall out of step.
  void share_failure(const std::exception_ptr& own);

  // For a failure between two meetings of the ranks, when the others cannot be told: reports it and ends them all.
  // A single process just rethrows.
  [[noreturn]] void abandon(const std::exception_ptr& failure) const;

  // Sends this rank's emigrants to the ranks that hold their islands' neighbours, and to no others.
  void plan_routes(const Plan& plan);
  void exchange_emigrants(Workspace& workspace) const;

 private:
  struct Route {
    int rank;
    std::vector<int> islands;
  };

  std::shared_ptr<Ranks> ranks_;
  std::vector<std::uint64_t> unchecked_outline_;  // of the plan, until the ranks next meet
  std::vector<Route> outgoing_;
  std::vector<Route> incoming_;
};

}  // namespace shoal::detail
