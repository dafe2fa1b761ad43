#include <cstdlib>

#include <shoal/errors.hpp>
#include <shoal/ranks.hpp>

namespace shoal {

std::shared_ptr<Ranks> ranks_from_launcher() {
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return nullptr;
  throw Unavailable("mpirun started this process, but this build has no MPI");
}

}  // namespace shoal
