// The flags that fill shoal::Options, for every subcommand that searches.
#pragma once

#include <shoal/options.hpp>

#include "flags.hpp"

namespace shoal::cli {

struct Search {
  Options options;
  int runs = 1;

  // The options of run 0, 1, ...: its own seed, and the ranks that mpirun started.
  Options for_run(int index) const;
};

// The Search, Stop, Islands and Place groups. What `search` holds at this point is the default, and the help says so.
void add_search_flags(Flags& flags, Search& search);

void add_place_flags(Flags& flags, Place& place);

}  // namespace shoal::cli
