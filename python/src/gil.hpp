#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

namespace shoal::python {

// Python before 3.14 ends a daemon thread that wants the GIL after shutdown by unwinding it, which would abort the
// process at the first noexcept frame. Such a thread sleeps here instead.
inline void take_gil(PyThreadState* thread) {
  struct Sleeper {
    bool unwinding = true;
    ~Sleeper() {
      if (!unwinding) return;
      for (;;) pause();
    }
  } sleeper;
  PyEval_RestoreThread(thread);
  sleeper.unwinding = false;
}

class WithoutGil {
 public:
  explicit WithoutGil(bool wanted = true) : thread_(wanted ? PyEval_SaveThread() : nullptr) {}
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil() {
    if (thread_ != nullptr) take_gil(thread_);
  }

  // Runs Python's signal handlers. If one raises, its exception stays pending in this thread.
  bool signal_raised() const {
    take_gil(thread_);
    const bool raised = PyErr_CheckSignals() != 0;
    PyEval_SaveThread();
    return raised;
  }

 private:
  PyThreadState* thread_;
};

}  // namespace shoal::python
