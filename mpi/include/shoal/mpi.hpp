// For programs that start MPI themselves. Link shoal::mpi.
#pragma once

#include <memory>

#include <mpi.h>

#include <shoal/ranks.hpp>

namespace shoal {

// The processes of `communicator`, all of which must make this call. It works on a duplicate, so the caller's own
// messages are safe, and it neither initialises nor finalises MPI. Runs that go on at once need one each.
std::shared_ptr<Ranks> mpi_ranks(MPI_Comm communicator);

}  // namespace shoal
