// Generators other than Philox. They have state, so each island has its own, which the host draws from in order.
#pragma once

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

// Throws Unavailable for one that needs cuRAND where that cannot be loaded.
std::unique_ptr<Generator> make_generator(const std::string& name, std::uint64_t seed, int island);

}  // namespace shoal::detail
