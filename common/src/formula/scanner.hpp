// A formula's text, read from left to right.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace shoal::detail {

class Scanner {
 public:
  // `role` is what messages call the text, such as "constraint". Refuses one that is too long.
  Scanner(std::string_view text, std::string_view role);

  int position() const { return position_; }  // of the next token
  bool at_end() const { return rest().empty(); }
  bool next_is(std::string_view symbol) const { return rest().starts_with(symbol); }

  // Each of these takes the next token if it is of that kind.
  bool take(std::string_view symbol);
  std::optional<double> take_number();
  std::string_view take_name();

  // Both throw InvalidInput, with the text around the position and a caret under it.
  [[noreturn]] void refuse(int position, const std::string& cause) const;
  [[noreturn]] void refuse_next(const std::string& expected) const;

 private:
  std::string_view rest() const { return text_.substr(position_); }
  std::string_view advance(std::size_t count);

  std::string_view text_;
  std::string role_;
  int position_ = 0;
};

}  // namespace shoal::detail
