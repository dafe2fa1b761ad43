// A run's state in a file. docs/checkpoints.md describes the format.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include <shoal/state.hpp>

namespace shoal {

struct Checkpoint {
  State state;                                 // from Run::state(), for Run's restoring constructor
  std::map<std::string, std::string> notes{};  // the caller's own, such as what rebuilds the problem
};

// Whenever the process or the machine stops, `path` holds its earlier content or all of the new. Throws Error.
void save_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint);

// Throws InvalidInput for a file that is missing, cut, damaged, of a later format or no checkpoint at all.
Checkpoint load_checkpoint(const std::filesystem::path& path);

// Throws InvalidInput if save_checkpoint could not write there, so that a caller can find out before any work.
void check_checkpoint_path(const std::filesystem::path& path);

}  // namespace shoal
