#define CATCH_CONFIG_RUNNER
#include "testing.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>

namespace shoal::testing {
namespace {

constexpr int skipped_status = 77;
bool any_failure = false;

#if SHOAL_CATCH_VERSION >= 3
using Listener = Catch::EventListenerBase;
#else
using Listener = Catch::TestEventListenerBase;
#endif

// Keeps a later skip from hiding an earlier failure.
struct FailureListener : Listener {
  using Listener::Listener;
  void sectionEnded(const Catch::SectionStats& stats) override {
    any_failure = any_failure || stats.assertions.failed > 0;
    Listener::sectionEnded(stats);
  }
};
CATCH_REGISTER_LISTENER(FailureListener)

}  // namespace

void skip(const std::string& reason) {
  std::cout << "Skipped: " << reason << '\n' << std::flush;
  std::_Exit(any_failure ? 1 : skipped_status);
}

std::filesystem::path reference_data(const std::string& folder) {
  std::filesystem::path path = std::filesystem::path(SHOAL_REFERENCE_DATA) / folder;
  if (!std::filesystem::is_directory(path)) skip("no reference data in " + path.string());
  return path;
}

TemporaryFolder::TemporaryFolder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "shoal-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path TemporaryFolder::write(const std::string& name, const std::string& bytes) const {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

}  // namespace shoal::testing

// Catch2 returns the number of failures, which must never read as a skip.
int main(int argc, char** argv) { return std::min(Catch::Session().run(argc, argv), 1); }
