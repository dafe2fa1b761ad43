// Opening and reading the user's files, with messages that name them.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

namespace shoal::detail {

struct CloseFile {
  void operator()(std::FILE* file) const;
};
using InputFile = std::unique_ptr<std::FILE, CloseFile>;

// "-" is standard input. Throws InvalidInput.
InputFile open_input(const std::filesystem::path& path);

// All of a file. `what` names its kind in the refusal of one that is too long.
std::string read_input(const std::filesystem::path& path, const std::string& what, std::size_t max_mebibytes);

}  // namespace shoal::detail
