// The candidates of a split phase, between its Subphase::propose and its Subphase::accept. They may be answered a
// few at a time; the last answer hands all outcomes back to the kernels.
#pragma once

#include "binding/workspace.hpp"
#include "host_objective.hpp"

namespace shoal::detail {

class WaitingPoints {
 public:
  WaitingPoints(const Problem& problem, const Plan& plan, Workspace& workspace, const Array& candidates,
                HostObjective& objective);

  // Reads the phase's candidates, once. Those that the journal knows or a kept constraint spares do not wait.
  void find();
  void forget() { found_ = false; }

  bool had_any() const { return had_any_; }
  std::size_t count() const { return waiting_.size(); }
  void copy_points(std::span<double> coordinates) const;
  Points points();

  std::span<const double> own_values();
  // A value for each point, or no_answer; a violation for each, or none at all.
  void answer(std::span<const double> values, std::span<const double> violations);
  void give_up();  // on the rest, so that the iteration can end
  void leave_to_device();

 private:
  struct Candidate {
    int slot;
    int island;
    std::int64_t number;
  };

  template <class Settle>
  void remove_settled(Settle settle);
  void hand_back();

  const Problem& problem_;
  const Plan& plan_;
  Workspace& workspace_;
  HostObjective& objective_;

  // A phase may be a few microseconds of work, so nothing is looked up or allocated for it.
  const Array& candidates_;
  const Array& islands_;
  const Array& pending_;
  const Array& orders_;
  const Array& outcomes_;
  std::vector<Island> islands_copy_;
  std::vector<int> pending_copy_;
  std::vector<int> orders_copy_;
  std::vector<Fitness> outcomes_copy_;

  bool found_ = false;
  bool had_any_ = false;
  std::vector<Candidate> waiting_;
  std::vector<int> rows_;  // of each
  std::vector<double> coordinates_;
  bool has_coordinates_ = false;
  std::vector<double> values_;
  std::vector<double> best_position_;
};

}  // namespace shoal::detail
