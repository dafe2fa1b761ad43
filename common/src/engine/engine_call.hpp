#pragma once

#include "engine.hpp"

namespace shoal::detail {

inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Times a call that moves the run on, and keeps a run that has failed from going on.
class Engine::Call {
 public:
  explicit Call(Engine& engine) : engine_(engine) {
    if (engine.failure_) std::rethrow_exception(engine.failure_);
    if (!engine.busy_since_) engine.busy_since_ = Clock::now();
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  // Between ask and tell the caller is the objective, so the clock runs on.
  ~Call() {
    if (engine_.cursor_.proposed != 0) return;
    engine_.own_seconds_ = engine_.seconds();
    engine_.busy_since_.reset();
  }

  template <class Work>
  void run(Work work) {
    try {
      work();
    } catch (...) {
      if (engine_.failure_) throw;  // every rank knows already
      engine_.failure_ = std::current_exception();
      engine_.crew_.abandon(engine_.failure_);
    }
  }

 private:
  Engine& engine_;
};

}  // namespace shoal::detail
