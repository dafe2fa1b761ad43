// Choosing tile kernels, a layout and a thread count at run time.
#include <algorithm>

#include <shoal/detail/host_backend.hpp>
#include <shoal/detail/kernel/random/draws.hpp>
#include <shoal/detail/text/text.hpp>
#include <shoal/detail/tiles.hpp>
#include <shoal/errors.hpp>
#include <shoal/listing.hpp>

namespace shoal::detail {

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define SHOAL_DECLARE_KERNELS(target) \
  namespace target {                  \
  extern const TileKernels kernels;   \
  }
SHOAL_DECLARE_KERNELS(scalar)
SHOAL_DECLARE_KERNELS(neon)
SHOAL_DECLARE_KERNELS(avx2)
SHOAL_DECLARE_KERNELS(avx512)
SHOAL_DECLARE_KERNELS(avx512_simulated)

namespace {

#ifdef __x86_64__
[[maybe_unused]] bool runs_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
}

[[maybe_unused]] bool runs_avx512() {
  return runs_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}
#endif

// The best last.
std::vector<const TileKernels*> usable_kernels() {
  std::vector<const TileKernels*> usable;
#ifdef SHOAL_HAS_SCALAR
  usable.push_back(&scalar::kernels);
#endif
#ifdef SHOAL_HAS_NEON
  usable.push_back(&neon::kernels);  // every 64-bit Arm CPU has it
#endif
#ifdef SHOAL_HAS_AVX512_SIMULATED
  if (runs_avx2()) usable.push_back(&avx512_simulated::kernels);
#endif
#ifdef SHOAL_HAS_AVX2
  if (runs_avx2()) usable.push_back(&avx2::kernels);
#endif
#ifdef SHOAL_HAS_AVX512
  if (runs_avx512()) usable.push_back(&avx512::kernels);
#endif
  if (usable.empty()) throw Unavailable("this is a quick build for another CPU: build it again on this machine");
  return usable;
}

std::int64_t rounded_up(std::int64_t count, int multiple) { return (count + multiple - 1) / multiple * multiple; }

}  // namespace

const TileKernels& tile_kernels(const std::string& isa) {
  const std::vector<const TileKernels*> usable = usable_kernels();
  if (isa.empty()) return *usable.back();
  for (const TileKernels* kernels : usable) {
    if (isa == kernels->isa) return *kernels;
  }
  find_name("instruction set", isa, {"scalar", "avx2", "avx512", "neon"});
  const bool is_built = std::string(" " SHOAL_INSTRUCTION_SETS " ").find(" " + isa + " ") != std::string::npos;
  const std::string cause = (is_built ? "this CPU cannot run" : "this build lacks") + (" the instruction set " + isa);
  throw Unavailable(cause + "; leave the choice to shoal, or take one of: " + joined(instruction_sets()));
}

std::vector<std::string> cpu_forms() {
  if (SHOAL_WITH_OWN_FORMS) return {"tiles", "own"};
  return {"tiles"};
}

bool takes_own_form(const Place& place, const Workload& workload) {
  if (place.form != "own" || workload.host_objective) return false;
#ifdef SHOAL_HAS_AVX2
  if (tile_kernels(place.isa).vector_bytes == 0) return false;
#endif
  return true;
}

std::string own_form_name(const std::string& manner) {
#ifdef SHOAL_HAS_AVX2
  return "own form (" + manner + "), vectorised by the compiler for avx2";
#else
  return "own form (" + manner + "), vectorised by the compiler";
#endif
}

Layout row_major(std::int64_t rows, int dim, int multiple) {
  const std::int64_t padded = rounded_up(dim, multiple);
  return {padded, 1, rows * padded};
}

Layout column_major(std::int64_t rows, int dim, int multiple) {
  const std::int64_t padded = rounded_up(rows, multiple);
  return {1, padded, dim * padded};
}

Layout tile_layout(const TileKernels& kernels, const Workload& workload, std::int64_t rows) {
  const int real_bytes = workload.precision == Precision::f64 ? 8 : 4;
  const int lanes = std::max(1, kernels.vector_bytes / real_bytes);
  int multiple = workload.packs_short_rows ? packed_cells(workload.dim, lanes) : lanes;
  // A vector path needs a cell for each of a row's draws, which come in fours.
  if (lanes == 2 && workload.dim > 2) multiple = 4;
  Layout layout = row_major(rows, workload.dim, multiple);
  layout.cells += lanes;  // evaluating reads a little past a row
  return layout;
}

int threads_worth(double nanoseconds, int limit) {
  // Below this much work a phase, a thread costs more in barriers and in moved cache lines than it gives.
  constexpr double nanoseconds_per_thread = 6000;
  return static_cast<int>(std::clamp(nanoseconds / nanoseconds_per_thread, 1.0, static_cast<double>(limit)));
}

int threads_for(const Place& place, const Workload& workload, int available) {
  const int limit = place.threads > 0 ? place.threads : available;
  if (place.exact_threads && place.threads > 0) return limit;
  constexpr double nanoseconds_per_individual = 10;
  const double individuals = static_cast<double>(workload.islands) * workload.capacity;
  if (workload.host_objective) return static_cast<int>(std::clamp(individuals, 1.0, static_cast<double>(limit)));
  const double at_first = individuals / (1 << workload.doublings);
  return threads_worth(at_first * (nanoseconds_per_individual + workload.dim * workload.cost), limit);
}

}  // namespace shoal::detail

std::vector<std::string> shoal::instruction_sets() {
  std::vector<std::string> names;
  for (const detail::TileKernels* kernels : detail::usable_kernels()) names.emplace_back(kernels->isa);
  return names;
}
