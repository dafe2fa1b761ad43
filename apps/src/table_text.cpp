// Finds a file's encoding and turns it into plain UTF-8.
#include <algorithm>
#include <array>

#include <shoal/errors.hpp>

#include "table_steps.hpp"

namespace shoal::detail {
namespace {

using namespace std::string_view_literals;

void append_utf8(std::string& text, char32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[more] | code >> 6 * more);
  for (int k = more - 1; k >= 0; --k) text += static_cast<char>(0x80 | (code >> 6 * k & 0x3F));
}

bool is_surrogate(char32_t code) { return code >= 0xD800 && code < 0xE000; }

// The length of the UTF-8 character that starts the text, or 0 if none does.
std::size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
  if (length == 0 || length > text.size()) return 0;
  char32_t code = lead & 0x7F >> length;
  for (const unsigned char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3F);
  }
  constexpr std::array<char32_t, 5> least = {0, 0, 0x80, 0x800, 0x10000};
  return code < least[length] || code > 0x10FFFF || is_surrogate(code) ? 0 : length;
}

std::string place_at(const std::string& name, std::string_view text, std::size_t offset) {
  text = text.substr(0, offset);
  return place_of(name, 1 + std::max(std::ranges::count(text, '\n'), std::ranges::count(text, '\r')));
}

// UTF-16 or UTF-32.
std::string from_units(std::string_view bytes, std::size_t unit, bool big_endian, const std::string& name) {
  std::string text;
  const auto refuse = [&] {
    throw InvalidInput(place_at(name, text, text.size()) + ": the UTF-" + std::to_string(8 * unit) +
                       " text is damaged or cut short");
  };
  const auto take = [&] {
    if (bytes.size() < unit) refuse();
    char32_t code = 0;
    for (std::size_t k = 0; k < unit; ++k) {
      code = code << 8 | static_cast<unsigned char>(bytes[big_endian ? k : unit - 1 - k]);
    }
    bytes.remove_prefix(unit);
    return code;
  };
  while (!bytes.empty()) {
    char32_t code = take();
    if (is_surrogate(code)) {
      const char32_t low = take();
      if (code >= 0xDC00 || low < 0xDC00 || !is_surrogate(low)) refuse();
      code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    if (code > 0x10FFFF) refuse();
    append_utf8(text, code);
  }
  return text;
}

std::string from_windows_1252(std::string_view bytes) {
  // From 0x80 to 0x9F; the rest is Latin-1.
  constexpr std::u16string_view upper = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(upper.size() == 32);
  std::string text;
  for (const unsigned char byte : bytes) append_utf8(text, byte >= 0x80 && byte < 0xA0 ? upper[byte - 0x80] : byte);
  return text;
}

// Tables are mostly ASCII, so in UTF-16 most of the bytes at one parity are zero.
bool is_unmarked_utf16(std::string_view bytes, std::size_t parity) {
  bytes = bytes.substr(0, 4096);
  std::size_t ascii = 0;
  for (std::size_t k = 0; k + 1 < bytes.size(); k += 2) ascii += bytes[k + parity] == 0 && bytes[k + 1 - parity] != 0;
  return 4 * ascii > bytes.size();
}

std::string to_utf8(std::string bytes, const std::string& name, std::vector<std::string>& notes) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InvalidInput(name + " is a spreadsheet or an archive, not text: save the table as CSV");
  }
  if (bytes.starts_with("\x1F\x8B")) throw InvalidInput(name + " is compressed: unpack it first, with gunzip");
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_units(bytes, 4, false, name);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_units(bytes, 4, true, name);
  if (bytes.starts_with("\xFF\xFE") || is_unmarked_utf16(bytes, 1)) return from_units(bytes, 2, false, name);
  if (bytes.starts_with("\xFE\xFF") || is_unmarked_utf16(bytes, 0)) return from_units(bytes, 2, true, name);

  std::optional<std::size_t> first_invalid;
  std::size_t invalid = 0;
  std::size_t multibyte = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t length = utf8_length(std::string_view(bytes).substr(at));
    if (length == 0 && invalid++ == 0) first_invalid = at;
    multibyte += length > 1;
    at += std::max<std::size_t>(length, 1);
  }
  if (!first_invalid || bytes.find('\0') != std::string::npos) return bytes;
  const std::string place = place_at(name, bytes, *first_invalid);
  // Windows-1252 text is hardly ever valid UTF-8 by chance. Reading a mixture would give one class two spellings.
  if (10 * multibyte > invalid || bytes.starts_with("\xEF\xBB\xBF")) {
    throw InvalidInput(place + ": this line is not UTF-8, although other text in the file is; save it all as UTF-8");
  }
  notes.push_back(place + " is not UTF-8, so the file is read as Windows-1252");
  return from_windows_1252(bytes);
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& name, std::vector<std::string>& notes) {
  std::string text = to_utf8(std::move(bytes), name, notes);
  if (text.ends_with('\x1A')) text.pop_back();  // DOS's end of file
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    throw InvalidInput(place_at(name, text, zero) + ": a zero byte; this is not a table of text, such as CSV");
  }

  // No replacement is longer than what it replaces, so this works in place.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> replacements = {{{"\r\r\n", "\n"},
                                                                                          {"\r\n", "\n"},
                                                                                          {"\r", "\n"},
                                                                                          {"\uFEFF", ""},
                                                                                          {"\u200B", ""},
                                                                                          {"\u00A0", " "},
                                                                                          {"\u202F", " "},
                                                                                          {"\u2009", " "},
                                                                                          {"\u2212", "-"}}};
  std::size_t size = 0;
  for (std::string_view rest = text; !rest.empty();) {
    std::pair step{rest.substr(0, 1), rest.substr(0, 1)};
    if (rest[0] == '\r' || static_cast<unsigned char>(rest[0]) >= 0xC2) {
      const auto found = std::ranges::find_if(replacements, [&](const auto& r) { return rest.starts_with(r.first); });
      if (found != replacements.end()) step = *found;
    }
    for (const char c : step.second) text[size++] = c;
    rest.remove_prefix(step.first.size());
  }
  text.resize(size);
  return text;
}

}  // namespace shoal::detail
