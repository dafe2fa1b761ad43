#include "tiff_file.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdarg>

#include <shoal/detail/text/text.hpp>

namespace shoal::detail {
namespace {

using TiffMessage = std::array<char, 256>;

// The first of each since this thread began to open a file or to decode pixels.
thread_local TiffMessage first_error;
thread_local TiffMessage first_warning;

void on_tiff_error(const char*, const char* format, va_list arguments) {
  if (first_error[0] == 0) std::vsnprintf(first_error.data(), first_error.size(), format, arguments);
}

// Decoders only warn where they invent pixels for a damaged file. These warnings are about its form alone.
void on_tiff_warning(const char*, const char* format, va_list arguments) {
  constexpr std::array harmless = {"Old-style LZW",
                                   "old-style JPEG",
                                   "ubsampling",
                                   "sampling factors",
                                   "size exceeds expected",
                                   "progressive mode",
                                   "JFIF revision",
                                   "Adobe color transform",
                                   "Invalid SOS parameters",
                                   "Nonstandard tile",
                                   "Too large strip byte count"};
  TiffMessage text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  const auto is_in_text = [&](const char* words) {
    return std::string_view(text.data()).find(words) != std::string_view::npos;
  };
  if (first_warning[0] == 0 && std::ranges::none_of(harmless, is_in_text)) first_warning = text;
}

void forget_messages() { first_error[0] = first_warning[0] = 0; }
bool has_messages() { return first_error[0] != 0 || first_warning[0] != 0; }

const TiffLibrary& tiff_library() {
  static const TiffLibrary library;
  return library;
}

}  // namespace

TiffLibrary::TiffLibrary() {
  SetErrorHandler(on_tiff_error);
  SetWarningHandler(on_tiff_warning);
}

// The functions that we use are the same in every libtiff 4.
void* TiffLibrary::load() {
  if (dlsym(RTLD_DEFAULT, "TIFFOpen") != nullptr) return dlopen(nullptr, RTLD_LAZY);  // linked, as in a wheel
  for (const char* name : {SHOAL_TIFF_LIBRARY, "libtiff.so.6", "libtiff.so.5", "libtiff.6.dylib"}) {
    if (void* handle = dlopen(name, RTLD_LAZY | RTLD_LOCAL)) return handle;
  }
  throw Unavailable("reading a TIFF image needs libtiff 4, which was not found: install it (Debian: libtiff6)");
}

void* TiffLibrary::find(const char* name) const {
  if (void* function = dlsym(handle, name)) return function;
  throw Unavailable(std::string("the libtiff found here lacks ") + name + ": install libtiff 4 (Debian: libtiff6)");
}

TiffFile::TiffFile(const Strips& strips, Access access)
    : library_(tiff_library()), strips_(strips), tiff_(nullptr, library_.Close) {
  forget_messages();
  tiff_.reset(library_.Open(strips.path().c_str(), access == Access::mapped ? "r" : "rm"));
  if (!tiff_) fail();
  forget_messages();
}

std::vector<Colour> TiffFile::palette(int bits) const {
  std::array<std::uint16_t*, 3> channels{};
  if (library_.GetField(tiff_.get(), TIFFTAG_COLORMAP, &channels[0], &channels[1], &channels[2]) == 0) fail();
  std::vector<Colour> colours(std::size_t{1} << bits);
  // Old writers fill the table with 8-bit values.
  const auto is_wide = [&](const std::uint16_t* values) {
    return std::ranges::max(std::span(values, colours.size())) > 255;
  };
  const int shift = std::ranges::any_of(channels, is_wide) ? 8 : 0;
  for (std::size_t k = 0; k < colours.size(); ++k) {
    for (std::size_t c = 0; c < channels.size(); ++c) colours[k][c] = channels[c][k] >> shift;
  }
  return colours;
}

// libtiff hands over the length too where it does not know the tag.
std::optional<double> TiffFile::no_data_value() const {
  constexpr ttag_t tag = 42113;
  const TIFFField* const kind = library_.FindField(tiff_.get(), tag, TIFF_ANY);
  if (kind == nullptr || library_.FieldDataType(kind) != TIFF_ASCII) return std::nullopt;
  const char* characters = nullptr;
  std::uint32_t length = 0;
  if (library_.FieldPassCount(kind) == 0) {
    library_.GetField(tiff_.get(), tag, &characters);
    if (characters != nullptr) length = std::string_view(characters).size();
  } else if (library_.FieldReadCount(kind) == TIFF_VARIABLE2) {
    library_.GetField(tiff_.get(), tag, &length, &characters);
  }
  const std::string_view text(characters, length);
  return parse_number(text.substr(0, text.find_first_of(std::string_view(" \0", 2))));
}

void TiffFile::read_block(std::uint32_t left, std::uint32_t top, int plane, void* target, std::size_t bytes) const {
  TIFF* const tiff = tiff_.get();
  const auto size = static_cast<tmsize_t>(bytes);
  forget_messages();
  const tmsize_t read =
      is_tiled() ? library_.ReadEncodedTile(tiff, library_.ComputeTile(tiff, left, top, 0, plane), target, size)
                 : library_.ReadEncodedStrip(tiff, library_.ComputeStrip(tiff, top, plane), target, size);
  if (read != size || has_messages()) fail();
}

void TiffFile::read_rgba(std::uint32_t width, std::uint32_t height, int orientation, std::uint32_t* target) const {
  forget_messages();
  if (library_.ReadRGBAImageOriented(tiff_.get(), width, height, target, orientation, 1) == 0 || has_messages()) fail();
}

void TiffFile::fail() const {
  const std::string warning = first_warning[0] != 0 ? std::string(" (") + first_warning.data() + ")" : "";
  strips_.refuse("cannot read the TIFF image: " +
                 (first_error[0] != 0 ? first_error.data() : "it is damaged" + warning));
}

}  // namespace shoal::detail
