// What every test includes: Catch2 (version 2 or 3), skipping, and folders to read from and write to.
#pragma once

#if SHOAL_CATCH_VERSION >= 3
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <filesystem>
#include <string>

namespace shoal::testing {

// Ends the program so that ctest reports a skip. Only for cases with a SKIPPABLE tag (tests/CMakeLists.txt).
[[noreturn]] void skip(const std::string& reason);

// A folder of public reference files, such as "cec2022". Skips where it is missing.
std::filesystem::path reference_data(const std::string& folder);

// A fresh folder that is removed with the object.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

inline auto contains(const std::string& text) {
#if SHOAL_CATCH_VERSION >= 3
  return Catch::Matchers::ContainsSubstring(text);
#else
  return Catch::Matchers::Contains(text);
#endif
}

}  // namespace shoal::testing
