// Stands in for curand_generators.cpp and device_generators.cu in a library that has no CUDA.
#include <shoal/errors.hpp>

#include "device_generators.hpp"
#include "generators.hpp"

namespace shoal::detail {
namespace {

[[noreturn]] void refuse(const std::string& name) {
  throw Unavailable("the generator " + name +
                    " comes from cuRAND, which this build lacks. It takes a whole build of shoal::shoal with the CUDA "
                    "toolkit (no GPU is needed). Or choose philox or mt19937");
}

}  // namespace

std::unique_ptr<Generator> make_mrg32k3a(std::uint64_t /*seed*/, int /*island*/) { refuse("mrg32k3a"); }
std::unique_ptr<Generator> make_mtgp32(std::uint32_t /*seed*/, int /*island*/) { refuse("mtgp32"); }
std::vector<std::byte> first_device_state(const std::string& name, std::uint64_t /*seed*/, int /*island*/) {
  refuse(name);
}
std::vector<std::byte> device_constants(const std::string& name) { refuse(name); }
void draw_on_device(const std::string& name, const WordRequest& /*request*/) { refuse(name); }

}  // namespace shoal::detail
