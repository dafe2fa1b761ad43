#include <testing.hpp>

#include <cmath>

#include <shoal/apps/image.hpp>
#include <shoal/errors.hpp>

#include "image_files.hpp"

using namespace shoal::detail;
using namespace shoal::testing;
using namespace std::string_literals;

namespace {

using Levels = std::vector<std::uint16_t>;

Levels expected_levels(const Pixels& pixels) {
  Levels levels;
  for (std::size_t k = 0; k < pixels.samples.size(); k += pixels.channels) {
    const std::uint16_t* sample = &pixels.samples[k];
    const double thousandths =
        pixels.channels < 3 ? 1000 * sample[0] : 299 * sample[0] + 587 * sample[1] + 114 * sample[2];
    levels.push_back(std::lround(thousandths / 1000));
  }
  return levels;
}

GreyImage decoded(const std::string& bytes) { return read_image(TemporaryFolder().write("image", bytes)); }

}  // namespace

TEST_CASE("PGM and PPM files are read in text and in binary") {
  for (const int bits : {4, 8, 16}) {
    for (const int channels : {1, 3}) {
      for (const bool binary : {false, true}) {
        const Pixels pixels = random_pixels(7, 5, channels, bits);
        const GreyImage image = decoded(pnm_file(pixels, binary));
        CHECK(image.levels == expected_levels(pixels));
        CHECK(image.info.bits == std::max(bits, 8));
      }
    }
  }
  CHECK(decoded("P3 3 1 255 255 0 0 0 255 0 0 0 255").levels == Levels{76, 150, 29});
}

TEST_CASE("strips cover a large image once") {
  const Pixels pixels = random_pixels(1000, 600, 1, 8);
  Levels levels;
  int strips = 0;
  scan_image(TemporaryFolder().write("image", pnm_file(pixels, true)), [&](const ImageInfo&, auto strip) {
    levels.insert(levels.end(), strip.begin(), strip.end());
    ++strips;
  });
  CHECK(strips > 1);
  CHECK((levels == pixels.samples));
}

TEST_CASE("damaged and oversized files are refused with the cause") {
  CHECK_THROWS_WITH(decoded(""), contains("empty"));
  CHECK_THROWS_WITH(decoded("GIF89a"), contains("not a PNG, JPEG, TIFF or PGM"));
  CHECK_THROWS_WITH(decoded("P5 2 2 255\nabc"), contains("ends before its last pixel"));
  CHECK_THROWS_WITH(decoded("P2 2 1 15 3 16"), contains("level 16, above its stated highest, 15"));
  CHECK_THROWS_WITH(decoded("P5 1 1 15 a"), contains("level 97"));
  CHECK_THROWS_WITH(decoded("P2 2 x"), contains("whole number"));
  CHECK_THROWS_WITH(decoded("P5 1 1 70000 "), contains("from 1 to 65535"));
  CHECK_THROWS_WITH(decoded("P5 0 5 255 "), contains("0 x 5 pixels is not allowed"));
  CHECK_THROWS_WITH(decoded("P5 30000 30000 255 "), contains("500000000 in all"));
  CHECK_THROWS_WITH(decoded("P5 999999999999 999999999999 255 "), contains("1000000 a side"));
}

TEST_CASE("each orientation is turned upright") {
  const std::vector<Levels> shown = {{1, 2, 3, 4, 5, 6}, {3, 2, 1, 6, 5, 4}, {6, 5, 4, 3, 2, 1}, {4, 5, 6, 1, 2, 3},
                                     {1, 4, 2, 5, 3, 6}, {4, 1, 5, 2, 6, 3}, {6, 3, 5, 2, 4, 1}, {3, 6, 2, 5, 1, 4}};
  for (int orientation = 1; orientation <= 8; ++orientation) {
    const GreyImage image = upright({{.width = 3, .height = 2, .orientation = orientation}, shown[0]});
    CHECK(image.levels == shown[orientation - 1]);
    CHECK(image.info.width == (orientation < 5 ? 3 : 2));
  }
}

#ifdef SHOAL_HAS_PNG
TEST_CASE("PNG files of every colour type and depth are read") {
  const bool interlaced = GENERATE(false, true);
  const int width = GENERATE(1, 13);
  for (const int bits : {8, 16}) {
    for (int channels = 1; channels <= 4; ++channels) {
      const Pixels pixels = random_pixels(width, 11, channels, bits);
      const GreyImage image = decoded(png_file(pixels, interlaced));
      CHECK(image.levels == expected_levels(pixels));
      CHECK(image.info.notes.empty() == (channels % 2 == 1));
      CHECK(decoded(encode_png(image)).levels == image.levels);
    }
  }
  for (const int bits : {1, 2, 4, 8}) {
    const Pixels pixels = random_pixels(width, 11, 1, bits);
    const Pixels colours = random_pixels(1 << bits, 1, 3, 8);
    const Levels lumas = expected_levels(colours);
    Levels stretched;
    Levels looked_up;
    for (const std::uint16_t sample : pixels.samples) {
      stretched.push_back(sample * 255 / ((1 << bits) - 1));
      looked_up.push_back(lumas[sample]);
    }
    CHECK(decoded(png_file(pixels, interlaced)).levels == stretched);
    CHECK(decoded(png_file(pixels, interlaced, {colours.samples.begin(), colours.samples.end()})).levels == looked_up);
  }
}

TEST_CASE("a cut or altered PNG is refused") {
  std::string file = png_file(random_pixels(20, 20, 1, 8), false);
  for (const std::size_t size : {4, 30, 200})
    CHECK_THROWS_WITH(decoded(file.substr(0, size)), contains("ends too early"));
  file[file.size() / 2] ^= 1;
  CHECK_THROWS_AS(decoded(file), shoal::InvalidInput);
}

TEST_CASE("all of PngSuite opens, and interlacing changes nothing", "[images]") {
  const auto folder = reference_data("pngsuite");
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() != ".png") continue;
    const std::string name = entry.path().filename();
    CAPTURE(name);
    const GreyImage image = read_image(entry.path());
    CHECK(image.levels.size() == 32UL * 32);
    CHECK(image.info.bits == (name.ends_with("16.png") ? 16 : 8));
    if (name.starts_with("basi")) CHECK(image.levels == read_image(folder / ("basn" + name.substr(4))).levels);
    ++count;
  }
  CHECK(count == 44);
}
#endif

#ifdef SHOAL_HAS_JPEG
TEST_CASE("JPEG files are read as luma") {
  for (const int channels : {1, 3, 4}) {
    for (const bool progressive : {false, true}) {
      const Pixels pixels = random_pixels(21, 10, channels, 8);
      const Levels expected = expected_levels(pixels);
      const GreyImage image = decoded(jpeg_file(pixels, progressive));
      REQUIRE(image.levels.size() == expected.size());
      double worst = 0;
      for (std::size_t k = 0; k < expected.size(); ++k) {
        const double light = channels == 4 ? pixels.samples[4 * k + 3] / 255.0 : 1;
        worst = std::max(worst, std::abs(image.levels[k] - expected[k] * light));
      }
      CHECK(worst < 3);
    }
  }
}

TEST_CASE("a JPEG's orientation is read, and a cut file is refused") {
  const Pixels pixels = random_pixels(64, 32, 1, 8);
  const std::string exif = "Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0"s;
  const std::string file = jpeg_file(pixels, false, exif);
  CHECK(decoded(file).info.orientation == 6);
  CHECK(decoded(jpeg_file(pixels, false, exif.substr(0, 15))).info.orientation == 1);
  CHECK_THROWS_WITH(decoded(file.substr(0, file.size() / 2)), contains("Premature end"));
}
#endif

#ifdef SHOAL_HAS_TIFF
TEST_CASE("TIFF files are read in strips and tiles, at full depth") {
  const TemporaryFolder folder;
  const auto path = folder.path() / "image.tif";
  const int bits = GENERATE(8, 16);
  for (const int channels : {1, 3}) {
    for (int form = 0; form < 8; ++form) {
      const Pixels pixels = random_pixels(37, 21, channels, bits);
      write_tiff(path, pixels, {channels == 1 ? 1 : 2, (form & 1) != 0, (form & 2) != 0, (form & 4) != 0});
      CHECK(read_image(path).levels == expected_levels(pixels));
    }
  }
}

TEST_CASE("TIFF files with white at zero or a palette are read, and others refused") {
  const TemporaryFolder folder;
  const auto path = folder.path() / "image.tif";
  const Pixels pixels = random_pixels(37, 21, 1, 8);
  Levels inverted;
  for (const std::uint16_t sample : pixels.samples) inverted.push_back(255 - sample);
  for (const int photometric : {0, 3}) {
    write_tiff(path, pixels, {photometric});
    CHECK(read_image(path).levels == inverted);
  }
  CHECK_THROWS_WITH(decoded(read_file(path).substr(0, 300)), contains("cannot read the TIFF image"));
  write_tiff(path, pixels, {.sample_format = 2});
  CHECK_THROWS_WITH(read_image(path), contains("8-bit signed samples"));
}
#endif
