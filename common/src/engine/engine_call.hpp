#pragma once

#include "engine.hpp"

namespace shoal::detail {

// Times a call that moves the run on, and keeps a run that has failed from going on.
class Engine::Call {
 public:
  explicit Call(Engine& engine) : engine_(engine) {
    if (engine.failure_) std::rethrow_exception(engine.failure_);
    if (engine.busy_since_) return;
    engine.busy_since_ = Clock::now();
    engine.set_deadline();
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  // Between ask and tell the caller is the objective, so the clock runs on.
  ~Call() {
    if (engine_.cursor_.proposed != 0 && !engine_.done()) return;
    engine_.own_seconds_ = engine_.seconds();
    engine_.busy_since_.reset();
    engine_.set_deadline();
  }

  template <class Work>
  void run(Work work) {
    try {
      work();
    } catch (...) {
      if (engine_.failure_) throw;  // every rank knows already
      engine_.failure_ = std::current_exception();
      engine_.reason_ = StopReason::failed;
      engine_.spoiled_ = true;
      engine_.rank_group_.abandon(engine_.failure_);
    }
  }

 private:
  Engine& engine_;
};

}  // namespace shoal::detail
