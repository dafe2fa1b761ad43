// An objective given as a C function pointer, which runs without the GIL.
#pragma once

#include <chrono>
#include <cstdint>
#include <thread>

#include <shoal/problem.hpp>

#include "gil.hpp"

namespace shoal::python {

// double f(N n, double* x) or double f(double* x, N n), perhaps with a void* after them.
struct CFunction {
  std::uintptr_t address = 0;
  std::uintptr_t user_data = 0;
  bool count_first = false;
  bool wide_count = false;  // N has 64 bits, not 32
  bool takes_user_data = false;
};

// Python sees Ctrl-C between two bursts of iterations. This lets it see one within an iteration that takes long.
class SignalWatch {
 public:
  // Watches for as long as it lives, from the thread that made it.
  class Shift {
   public:
    Shift(SignalWatch& watch, const WithoutGil& released);
    Shift(const Shift&) = delete;
    Shift& operator=(const Shift&) = delete;
    ~Shift() { watch_.thread_ = {}; }

   private:
    SignalWatch& watch_;
  };

  // For any thread of a run. Throws Interruption once a signal handler has raised.
  void poll();

 private:
  const WithoutGil* released_ = nullptr;
  std::thread::id thread_;
  std::chrono::nanoseconds next_look_{};
};

PointFunction point_function(const CFunction& function, SignalWatch& watch);

}  // namespace shoal::python
