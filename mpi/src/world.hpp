// The one entry point of the module that holds the MPI transport.
#pragma once

#include <shoal/ranks.hpp>

// All the launcher's processes. Starts MPI unless the program has, and then also ends it at exit.
extern "C" void shoal_join_world(std::shared_ptr<shoal::Ranks>& ranks);
