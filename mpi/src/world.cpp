#include "world.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include <shoal/errors.hpp>

#include "transport.hpp"

namespace shoal::detail {
namespace {

constexpr std::chrono::seconds patience_after_failure{5};

pid_t owner = 0;  // a forked child inherits the exit handler, but not the right to use it
MPI_Comm farewell = MPI_COMM_NULL;

// Whether every rank has reached its exit.
bool all_leave(bool failed) {
  const auto deadline = std::chrono::steady_clock::now() + patience_after_failure;
  MPI_Request barrier = MPI_REQUEST_NULL;
  check_mpi(MPI_Ibarrier(farewell, &barrier), "MPI_Ibarrier");
  for (;;) {
    int reached = 0;
    check_mpi(MPI_Test(&barrier, &reached, MPI_STATUS_IGNORE), "MPI_Test");
    if (reached != 0) return true;
    if (failed && std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

// MPI_Finalize waits for the other ranks. If this one has failed alone, they may be waiting for it in a run.
void leave(int status, void* /*unused*/) {
  if (getpid() != owner || mpi_has_finished()) return;
  std::fflush(nullptr);
  try {
    if (all_leave(status != 0)) {
      check_mpi(MPI_Finalize(), "MPI_Finalize");
      return;
    }
  } catch (const Error& error) {
    std::fprintf(stderr, "shoal: %s\n", error.what());
  }
  if (!mpi_has_finished()) MPI_Abort(MPI_COMM_WORLD, status != 0 ? status : EXIT_FAILURE);
}

void start_mpi() {
  int provided = 0;
  check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided), "MPI_Init_thread");
  check_mpi(MPI_Comm_dup(MPI_COMM_WORLD, &farewell), "MPI_Comm_dup");
  owner = getpid();
#ifdef __GLIBC__
  const int refused = on_exit(leave, nullptr);
#else
  const int refused = std::atexit([] { leave(0, nullptr); });
#endif
  if (refused != 0) throw Error("cannot arrange to finalise MPI at exit");
}

}  // namespace
}  // namespace shoal::detail

void shoal_join_world(std::shared_ptr<shoal::Ranks>& ranks) {
  if (!shoal::detail::mpi_has_started()) shoal::detail::start_mpi();
  ranks = shoal::mpi_ranks(MPI_COMM_WORLD);
}
