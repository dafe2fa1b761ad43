// Generators other than Philox. They have state, so each island has its own, which is drawn from in order.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace shoal::detail {

std::vector<std::string> generator_names();

class Generator {
 public:
  virtual ~Generator() = default;
  virtual void fill(std::span<std::uint32_t> words) = 0;
};

// Words from which an island's generator is seeded.
std::array<std::uint32_t, 4> island_seed(std::uint64_t seed, int island);

// Throws Unavailable for one that needs cuRAND in a build without it.
std::unique_ptr<Generator> make_generator(const std::string& name, std::uint64_t seed, int island);

std::unique_ptr<Generator> make_mrg32k3a(std::uint64_t seed, int island);
std::unique_ptr<Generator> make_mtgp32(std::uint32_t seed, int island);

}  // namespace shoal::detail
