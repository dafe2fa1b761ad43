// Stands in for study.cpp in a build that lacks its libraries.
#include <shoal/errors.hpp>

#include "commands.hpp"

namespace shoal::cli {

int study_command(Flags& /*flags*/) {
  throw Unavailable(
      "this build has no studies or reports. Install toml++ and Boost.Math (Debian: libtomlplusplus-dev "
      "libboost-math-dev), and build or install shoal again");
}

int report_command(Flags& flags) { return study_command(flags); }

}  // namespace shoal::cli
