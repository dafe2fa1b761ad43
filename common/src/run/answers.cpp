#include "answers.hpp"

#include <shoal/errors.hpp>

namespace shoal::detail {
namespace {

void check_count(const char* what, std::size_t given, std::size_t points) {
  if (given == points) return;
  throw InvalidInput(std::to_string(given) + " " + what + " were given for " + std::to_string(points) +
                     " points: give one for each");
}

void check_indices(std::span<const std::size_t> indices, std::size_t waiting) {
  std::vector<bool> named(waiting);
  for (const std::size_t index : indices) {
    if (index >= waiting) {
      throw InvalidInput("index " + std::to_string(index) + " is not allowed: the last ask() gave " +
                         std::to_string(waiting) + " points");
    }
    if (named[index]) throw InvalidInput("index " + std::to_string(index) + " was given twice");
    named[index] = true;
  }
}

}  // namespace

void Answers::refuse_unasked() const {
  const char* of_all = own_values ? "tell_violations()" : "tell()";
  throw InvalidInput(std::string(indices ? "tell_some()" : of_all) + " needs points to answer: call ask() first");
}

void Answers::check(std::size_t waiting, bool has_objective) const {
  const std::size_t answered = indices ? indices->size() : waiting;
  if (indices) {
    check_indices(*indices, waiting);
    if (values.size() != answered || (!violations.empty() && violations.size() != answered)) {
      throw InvalidInput(std::to_string(values.size()) + " values and " + std::to_string(violations.size()) +
                         " violations were given for " + std::to_string(answered) +
                         " indices: give a value for each, and a violation for each or none");
    }
  }
  if (!own_values) check_count("values", values.size(), answered);
  if (!violations.empty() || (own_values && constraints.count == 0)) {
    check_count("violations", violations.size(), answered);
  }
  if (constraints.count < 0 || constraints.values.size() != answered * constraints.count) {
    throw InvalidInput(std::to_string(constraints.values.size()) + " constraint values were given for " +
                       std::to_string(answered) + " points and " + std::to_string(constraints.count) +
                       " constraints: give one for each point and constraint");
  }
  if (own_values && !has_objective) throw InvalidInput("this problem has no objective: give its values to tell()");
}

double Answers::violation(std::size_t k) const {
  if (!violations.empty()) return violations[k] <= 0 ? 0 : violations[k];  // keeps a NaN
  double total = 0;
  for (const double value : constraint_values(k)) total += value <= 0 ? 0 : value;
  return total;
}

void check_room(std::size_t given, std::size_t needed) {
  if (given == needed) return;
  throw InvalidInput("ask_into() was given room for " + std::to_string(given) + " coordinates: it takes " +
                     std::to_string(needed) + ", the dimension times ask_count()");
}

}  // namespace shoal::detail
