// A run's state between two iterations, in a layout that no back end owns.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace shoal {

struct State {
  // What was being run: a run restores only a state whose settings equal its own.
  std::map<std::string, std::string> settings;
  // Named little-endian arrays; matrices are dense, a row after another.
  std::map<std::string, std::vector<std::byte>> arrays;
  double seconds = 0;  // spent so far
};

}  // namespace shoal
