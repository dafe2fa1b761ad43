#include "builder.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include <shoal/detail/functions/formula_operations.hpp>
#include <shoal/detail/text/text.hpp>
#include <shoal/formula.hpp>

namespace shoal::detail {
namespace {

using Node = FormulaBuilder::Node;

constexpr int largest_multiplied_power = 16;
constexpr int largest_in_subscript = 10'000'000;  // keeps i exact in f32, and a i + b within an int

static_assert(max_formula_length < 1 << formula_stack_depth);

bool is_whole(double number, int limit) { return abs(number) <= limit && number == floor(number); }

}  // namespace

Node FormulaBuilder::add(const Expression& expression) {
  expressions_.push_back(expression);
  return static_cast<Node>(expressions_.size() - 1);
}

std::optional<double> FormulaBuilder::constant_value(Node node) const {
  return expression(node).opcode == Opcode::constant ? std::optional(expression(node).line->offset) : std::nullopt;
}

Node FormulaBuilder::constant(double value) { return add({.opcode = Opcode::constant, .line = Line{0, value}}); }

Node FormulaBuilder::index(int position) {
  return add({.opcode = Opcode::index, .line = Line{1, 0}, .index_position = position});
}

Node FormulaBuilder::coordinate(Node subscript, int position) {
  const std::optional<Line> line = expression(subscript).line;
  if (!line) source_.refuse(position, "a subscript must be a number or linear in i, such as 3, i+1, 2*i or n-1-i");
  const auto [slope, offset] = *line;
  if (slope == 0 && !(is_whole(offset, dim_ - 1) && offset >= 0)) {
    source_.refuse(position, "x[" + number_text(offset) + "] does not exist: with n = " + std::to_string(dim_) +
                                 " subscripts are whole numbers from 0 to " + std::to_string(dim_ - 1));
  }
  if (!is_whole(slope, largest_in_subscript) || !is_whole(offset, largest_in_subscript)) {
    source_.refuse(position, "this subscript is " + number_text(slope) + "*i + " + number_text(offset) +
                                 ": both numbers must be whole and at most " + std::to_string(largest_in_subscript));
  }
  Expression result{Opcode::coordinate, static_cast<int>(slope), static_cast<int>(offset)};
  result.index_position = expression(subscript).index_position;
  if (slope != 0) {
    const double at_first = -offset / slope;
    const double at_last = (dim_ - 1 - offset) / slope;
    result.first = std::max(0, static_cast<int>(-floor(-std::min(at_first, at_last))));
    result.last = static_cast<int>(floor(std::max(at_first, at_last)));
  }
  return add(result);
}

Node FormulaBuilder::unary(Opcode opcode, Node operand, int exponent) {
  if (const auto value = constant_value(operand)) return constant(apply_unary(opcode, *value, exponent));
  Expression result = expression(operand);
  result.opcode = opcode;
  result.a = exponent;
  result.operands[0] = operand;
  result.operands[1].reset();
  result.line =
      result.line && opcode == Opcode::negate ? combined_line(Opcode::subtract, {}, *result.line) : std::nullopt;
  return add(result);
}

std::optional<Node> FormulaBuilder::simpler_power(Node base, Node exponent) {
  if (const auto power = constant_value(exponent)) {
    if (*power == 2) return unary(Opcode::square, base);
    if (*power == 0.5) return unary(Opcode::sqrt, base);
    if (is_whole(*power, largest_multiplied_power)) return unary(Opcode::whole_power, base, static_cast<int>(*power));
  }
  if (constant_value(base) == maths::euler) return unary(Opcode::exp, exponent);
  return std::nullopt;
}

std::optional<FormulaBuilder::Line> FormulaBuilder::combined_line(Opcode opcode, Line left, Line right) {
  if (opcode == Opcode::add) return Line{left.slope + right.slope, left.offset + right.offset};
  if (opcode == Opcode::subtract) return Line{left.slope - right.slope, left.offset - right.offset};
  if (opcode == Opcode::multiply && (left.slope == 0 || right.slope == 0)) {
    return Line{left.slope * right.offset + right.slope * left.offset, left.offset * right.offset};
  }
  if (opcode == Opcode::divide && right.slope == 0) return Line{left.slope / right.offset, left.offset / right.offset};
  return std::nullopt;
}

Node FormulaBuilder::binary(Opcode opcode, Node left, Node right) {
  if (opcode == Opcode::pow) {
    if (const auto simpler = simpler_power(left, right)) return *simpler;
  }
  if (constant_value(left) && constant_value(right)) {
    return constant(apply_binary(opcode, *constant_value(left), *constant_value(right)));
  }
  const Expression& l = expression(left);
  const Expression& r = expression(right);
  // Sethi and Ullman's order: the deeper operand first.
  const bool swapped = r.stack_needed > l.stack_needed;
  return add({.opcode = opcode,
              .a = swapped ? 1 : 0,
              .operands = {swapped ? right : left, swapped ? left : right},
              .stack_needed = std::max(l.stack_needed, r.stack_needed) + (l.stack_needed == r.stack_needed ? 1 : 0),
              .line = l.line && r.line ? combined_line(opcode, *l.line, *r.line) : std::nullopt,
              .index_position = l.index_position ? l.index_position : r.index_position,
              .first = std::max(l.first, r.first),
              .last = std::min(l.last, r.last)});
}

Node FormulaBuilder::reduce(Reduction reduction, Node term, int position) {
  if (reductions_ == max_formula_reductions) {
    source_.refuse(position, "a formula can hold " + std::to_string(max_formula_reductions) +
                                 " sums, products, minima and maxima over i, and this is one more");
  }
  // Adding 0 turns -0 into 0, which keeps a maximum the same in any order.
  if (reduction == Reduction::maximum) term = binary(Opcode::add, term, constant(0));
  const int first = expression(term).first;
  const int last = expression(term).last == unbounded ? dim_ - 1 : expression(term).last;
  emit_stage(reduction, first, std::max(0, last - first + 1), term);
  return add({Opcode::stage, reductions_++});
}

void FormulaBuilder::finish(Node root) {
  if (const auto position = expression(root).index_position) {
    source_.refuse(*position, "i has a value only inside sum(...) or prod(...)");
  }
  emit_stage(Reduction::single, 0, 1, root);
}

// Without recursion, since a long chain a + b + ... is a deep tree.
void FormulaBuilder::emit_stage(Reduction reduction, int first, int count, Node root) {
  std::vector<Node> last_to_first;
  for (std::vector<Node> waiting{root}; !waiting.empty();) {
    last_to_first.push_back(waiting.back());
    waiting.pop_back();
    for (const std::optional<Node>& operand : expression(last_to_first.back()).operands) {
      if (operand) waiting.push_back(*operand);
    }
  }
  std::vector<std::int32_t>& integers = code_.integers;
  const int length = instruction_size * static_cast<int>(last_to_first.size());
  integers.insert(integers.end(), {static_cast<int>(reduction), first, count, length});
  for (auto node = last_to_first.rbegin(); node != last_to_first.rend(); ++node) {
    int a = expression(*node).a;
    if (const auto value = constant_value(*node)) {
      a = static_cast<int>(code_.constants.size());
      code_.constants.push_back(*value);
    }
    integers.insert(integers.end(), {static_cast<int>(expression(*node).opcode), a, expression(*node).b});
  }
}

}  // namespace shoal::detail
