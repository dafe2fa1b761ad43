#include "generators.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <random>

#include <shoal/detail/kernel/philox.hpp>
#include <shoal/errors.hpp>

namespace shoal::detail {
namespace {

class MersenneTwister final : public Generator {
 public:
  explicit MersenneTwister(Words seed) {
    std::seed_seq sequence(std::begin(seed.word), std::end(seed.word));
    engine_.seed(sequence);
  }

  void fill(std::span<std::uint32_t> words) override {
    std::ranges::generate(words, [this] { return static_cast<std::uint32_t>(engine_()); });
  }

 private:
  std::mt19937 engine_;
};

// cuRAND's host interface. It is loaded on first use: the library is large, and most runs never need it.
struct Curand {
  static constexpr int mrg32k3a = 121;
  static constexpr int mtgp32 = 141;

  int (*create)(void** generator, int kind);
  int (*set_seed)(void* generator, unsigned long long seed);
  int (*generate)(void* generator, unsigned* words, std::size_t count);
  int (*destroy)(void* generator);

  static const Curand& get() {
    static const Curand functions = load();
    return functions;
  }

 private:
  static Curand load() {
    void* library = dlopen("libcurand.so.10", RTLD_NOW);
    if (library == nullptr) library = dlopen(SHOAL_CURAND_FOLDER "/libcurand.so.10", RTLD_NOW);
    const auto find = [&]<class Function>(const char* name, Function*& function) {
      function = library == nullptr ? nullptr : reinterpret_cast<Function*>(dlsym(library, name));
      if (function != nullptr) return;
      throw Unavailable(
          "the generators mrg32k3a and mtgp32 come from cuRAND, and libcurand.so.10 cannot be loaded. Install the CUDA "
          "toolkit (no GPU is needed), or choose philox or mt19937");
    };
    Curand functions{};
    find("curandCreateGeneratorHost", functions.create);
    find("curandSetPseudoRandomGeneratorSeed", functions.set_seed);
    find("curandGenerate", functions.generate);
    find("curandDestroyGenerator", functions.destroy);
    return functions;
  }
};

class CurandGenerator final : public Generator {
 public:
  CurandGenerator(int kind, Words seed) : generator_(nullptr, Curand::get().destroy) {
    void* created = nullptr;
    check(Curand::get().create(&created, kind));
    generator_.reset(created);
    check(Curand::get().set_seed(created, std::uint64_t{seed[1]} << 32 | seed[0]));
  }

  void fill(std::span<std::uint32_t> words) override {
    check(Curand::get().generate(generator_.get(), words.data(), words.size()));
  }

 private:
  static void check(int status) {
    if (status != 0) throw Error("cuRAND failed with status " + std::to_string(status));
  }

  std::unique_ptr<void, int (*)(void*)> generator_;
};

}  // namespace

std::vector<std::string> generator_names() { return {"philox", "mrg32k3a", "mtgp32", "mt19937"}; }

std::unique_ptr<Generator> make_generator(const std::string& name, std::uint64_t seed, int island) {
  constexpr std::uint32_t seeding_purpose = 0xFFFFFFF1;
  const Words own_seed = philox({{0, seeding_purpose, 0, static_cast<std::uint32_t>(island)}}, key_of(seed));
  if (name == "mt19937") return std::make_unique<MersenneTwister>(own_seed);
  return std::make_unique<CurandGenerator>(name == "mtgp32" ? Curand::mtgp32 : Curand::mrg32k3a, own_seed);
}

}  // namespace shoal::detail
