// Keeps the workspace's table of words filled, for a run whose generator is not Philox.
#pragma once

#include "binding/execution_context.hpp"
#include "generators.hpp"

namespace shoal::detail {

// Gives cuRAND's generators their arrays, in case the device is to make the words.
void add_generator_arrays(const Plan& plan, Workspace& workspace);

class WordTable {
 public:
  // Throws Unavailable. Both arguments outlive it.
  WordTable(const Plan& plan, ExecutionContext& context);

  // A restored run catches up here: its generators go through the earlier iterations again.
  void draw(int first_iteration, int last_iteration);

 private:
  bool prepare_device();
  void draw_there(int first_iteration, int last_iteration);

  const Plan& plan_;
  ExecutionContext& context_;
  std::vector<std::unique_ptr<Generator>> generators_;  // on the host
  bool on_device_;
  int drawn_until_ = -1;
};

}  // namespace shoal::detail
