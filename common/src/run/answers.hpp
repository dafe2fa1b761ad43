// What a caller tells about the points that it was asked, through any of Run's three ways.
#pragma once

#include <optional>

#include <shoal/run.hpp>

namespace shoal::detail {

struct Answers {
  std::span<const double> values{};
  std::span<const double> violations{};
  ConstraintValues constraints{};
  std::optional<std::span<const std::size_t>> indices{};  // of the points answered, if not all
  bool own_values = false;                                // they come from the problem's objective

  // These two throw InvalidInput.
  [[noreturn]] void refuse_unasked() const;
  void check(std::size_t waiting, bool has_objective) const;

  // Whether `values` and `violations` can be taken as they are.
  bool is_plain() const { return !indices && (constraints.count == 0 || !violations.empty()); }

  // Of the k-th answer.
  std::size_t index(std::size_t k) const { return indices ? (*indices)[k] : k; }
  double violation(std::size_t k) const;
  std::span<const double> constraint_values(std::size_t k) const {
    return constraints.values.subspan(k * constraints.count, constraints.count);
  }
};

// For ask_into().
void check_room(std::size_t given, std::size_t needed);

}  // namespace shoal::detail
