#include "scanner.hpp"

#include <algorithm>
#include <charconv>

#include <shoal/errors.hpp>
#include <shoal/formula.hpp>

namespace shoal::detail {
namespace {

constexpr std::string_view spaces = " \t\r\n";
constexpr int context_shown = 50;  // bytes on each side of a mistake

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool is_printable(char c) { return c >= ' ' && c <= '~'; }

// One column for each character, so that the caret lines up and no control code reaches a terminal.
std::string one_line(std::string_view text) {
  std::string line;
  for (const char c : text) {
    const bool continues_utf8 = (static_cast<unsigned char>(c) & 0xC0) == 0x80;
    if (!continues_utf8) line += is_printable(c) ? c : spaces.find(c) != std::string_view::npos ? ' ' : '?';
  }
  return line;
}

}  // namespace

Scanner::Scanner(std::string_view text, std::string_view role) : text_(text), role_(role) {
  if (text.size() > max_formula_length) {
    throw InvalidInput("the " + role_ + " has " + std::to_string(text.size()) + " characters; the limit is " +
                       std::to_string(max_formula_length));
  }
  advance(0);
}

std::string_view Scanner::advance(std::size_t count) {
  const std::string_view token = rest().substr(0, count);
  position_ = static_cast<int>(std::min(text_.find_first_not_of(spaces, position_ + count), text_.size()));
  return token;
}

bool Scanner::take(std::string_view symbol) {
  if (!next_is(symbol)) return false;
  advance(symbol.size());
  return true;
}

std::optional<double> Scanner::take_number() {
  const std::string_view text = rest();
  if (text.empty() || !(is_digit(text[0]) || text[0] == '.')) return std::nullopt;
  double value = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (problem == std::errc::result_out_of_range)
    refuse(position_, "this number is too large or too small for a double");
  if (problem != std::errc{}) return std::nullopt;
  advance(end - text.data());
  return value;
}

std::string_view Scanner::take_name() {
  const std::string_view text = rest();
  if (text.empty() || !is_letter(text[0])) return {};
  return advance(std::ranges::find_if_not(text, [](char c) { return is_letter(c) || is_digit(c); }) - text.begin());
}

void Scanner::refuse(int position, const std::string& cause) const {
  const int start = std::max(0, position - context_shown);
  const std::string before = (start > 0 ? "  ..." : "  ") + one_line(text_.substr(start, position - start));
  const std::string after =
      one_line(text_.substr(position, context_shown)) + (position + context_shown < std::ssize(text_) ? "..." : "");
  throw InvalidInput("mistake in the " + role_ + " at character " + std::to_string(position + 1) + ": " + cause + "\n" +
                     before + after + "\n" + std::string(before.size(), ' ') + "^");
}

void Scanner::refuse_next(const std::string& expected) const {
  if (at_end()) refuse(position_, "expected " + expected + " but the " + role_ + " ends here");
  if (!is_printable(rest()[0]))
    refuse(position_, "expected " + expected + " but found a character that is not plain ASCII");
  refuse(position_, "expected " + expected + " but found '" + rest()[0] + "'");
}

}  // namespace shoal::detail
