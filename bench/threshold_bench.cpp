// The whole of thresholding a 4096 x 4096 image (decoding, histogram, exact answer and default search) against its
// decoding alone. Each iteration times both, and the counter `ratio` is the first over the second.
#include <benchmark/benchmark.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <fstream>
#include <random>

#include <shoal/apps/threshold.hpp>

#include "image_files.hpp"

namespace {

using namespace shoal::detail;
using shoal::testing::Pixels;

constexpr int side = 4096;

// Broad shapes under a little noise, which compress about as a photograph does.
Pixels scene(int channels, int bits, double grain = 0.02) {
  Pixels pixels{side, side, channels, bits};
  pixels.samples.reserve(std::size_t{side} * side * channels);
  std::vector<double> wave(std::size_t{3} * side);
  for (int k = 0; k < std::ssize(wave); ++k) wave[k] = std::sin(k / 300.0) + 0.3 * std::sin(k / 47.0);
  std::minstd_rand random(1);
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      for (int channel = 0; channel < channels; ++channel) {
        const double noise = static_cast<double>(random() % 4096) / 4096;
        const double light = 0.48 + 0.2 * wave[x + 100 * channel] * wave[y] + 0.1 * wave[x + y] + grain * noise;
        pixels.samples.push_back(static_cast<std::uint16_t>(light * (1 << bits)));
      }
    }
  }
  return pixels;
}

class ImageFile {
 public:
  explicit ImageFile(const std::string& bytes) { std::ofstream(path, std::ios::binary) << bytes; }
  ImageFile(const ImageFile&) = delete;
  ImageFile& operator=(const ImageFile&) = delete;
  ~ImageFile() { std::remove(path.c_str()); }

  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("shoal-bench-" + std::to_string(getpid()));
};

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void threshold(benchmark::State& state, std::string (*make_file)()) {
  const ImageFile file(make_file());
  double decoding = 0;
  double whole = 0;
  for ([[maybe_unused]] auto iteration : state) {
    decoding += seconds_of(
        [&] { scan_image(file.path, [](const ImageInfo&, auto levels) { benchmark::DoNotOptimize(levels.data()); }); });
    const double seconds = seconds_of([&] {
      const int count = static_cast<int>(state.range(0));
      const auto outcome = find_thresholds(read_histogram(file.path, {}), count, {.algorithm = threshold_algorithm});
      if (outcome.gap_percent() > 0.01) state.SkipWithError("the search ended more than 0.01% from the optimum");
    });
    state.SetIterationTime(seconds);
    whole += seconds;
  }
  state.counters["decoding_ms"] = 1000 * decoding / static_cast<double>(state.iterations());
  state.counters["ratio"] = whole / decoding;
}

// The argument is the number of thresholds. A fixed count of iterations makes each file only once for each.
void settings(benchmark::internal::Benchmark* entry) {
  entry->Arg(3)->Arg(8)->Iterations(5)->UseManualTime()->Unit(benchmark::kMillisecond);
}

#ifdef SHOAL_HAS_PNG
BENCHMARK_CAPTURE(threshold, png_grey, [] { return png_file(scene(1, 8), false); })->Apply(settings);
BENCHMARK_CAPTURE(threshold, png_smooth, [] { return png_file(scene(1, 8, 0), false); })->Apply(settings);
BENCHMARK_CAPTURE(threshold, png_grey_16, [] { return png_file(scene(1, 16), false); })->Apply(settings);
BENCHMARK_CAPTURE(threshold, png_colour, [] { return png_file(scene(3, 8), false); })->Apply(settings);
#endif
#ifdef SHOAL_HAS_JPEG
BENCHMARK_CAPTURE(threshold, jpeg_colour, [] { return jpeg_file(scene(3, 8), false); })->Apply(settings);
#endif
// There is nothing to decode here, so this shows the cost of the rest.
BENCHMARK_CAPTURE(threshold, pgm, [] { return pnm_file(scene(1, 8), true); })->Apply(settings);

}  // namespace
