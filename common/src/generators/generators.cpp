#include "generators.hpp"

#include <algorithm>
#include <random>

#include <shoal/detail/kernel/random/philox.hpp>

namespace shoal::detail {
namespace {

class MersenneTwister final : public Generator {
 public:
  explicit MersenneTwister(const std::array<std::uint32_t, 4>& seed) {
    std::seed_seq sequence(seed.begin(), seed.end());
    engine_.seed(sequence);
  }

  void fill(std::span<std::uint32_t> words) override {
    std::ranges::generate(words, [this] { return static_cast<std::uint32_t>(engine_()); });
  }

 private:
  std::mt19937 engine_;
};

}  // namespace

std::vector<std::string> generator_names() { return {"philox", "mrg32k3a", "mtgp32", "mt19937"}; }

std::array<std::uint32_t, 4> island_seed(std::uint64_t seed, int island) {
  constexpr std::uint32_t seeding_purpose = 0xFFFFFFF1;
  return std::to_array(philox({{0, seeding_purpose, 0, static_cast<std::uint32_t>(island)}}, key_of(seed)).word);
}

std::unique_ptr<Generator> make_generator(const std::string& name, std::uint64_t seed, int island) {
  const auto own_seed = island_seed(seed, island);
  if (name == "mt19937") return std::make_unique<MersenneTwister>(own_seed);
  return name == "mtgp32" ? make_mtgp32(own_seed[0], island) : make_mrg32k3a(seed, island);
}

}  // namespace shoal::detail
