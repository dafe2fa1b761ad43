// Turns a formula's subexpressions, from the leaves up, into a program (formula_code.hpp), folding constants on the
// way.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include <shoal/detail/functions/formula_code.hpp>

#include "scanner.hpp"

namespace shoal::detail {

// Programs one after another, with the constants they share.
struct FormulaCode {
  std::vector<std::int32_t>& integers;
  std::vector<double>& constants;
};

class FormulaBuilder {
 public:
  enum class Node : int {};

  // Mistakes are refused through `source`, at the `position` given.
  FormulaBuilder(const Scanner& source, int dim, FormulaCode code) : source_(source), dim_(dim), code_(code) {}

  Node constant(double value);
  Node dimension() { return constant(dim_); }
  Node index(int position);
  Node coordinate(Node subscript, int position);
  Node unary(Opcode opcode, Node operand, int exponent = 0);
  Node binary(Opcode opcode, Node left, Node right);
  Node reduce(Reduction reduction, Node term, int position);
  bool uses_index(Node node) const { return expression(node).index_position.has_value(); }
  void finish(Node root);

 private:
  static constexpr int unbounded = std::numeric_limits<int>::max();

  struct Line {  // slope i + offset
    double slope = 0;
    double offset = 0;
  };

  struct Expression {
    Opcode opcode;
    int a = 0;
    int b = 0;
    std::optional<Node> operands[2] = {};  // in the order of evaluation
    int stack_needed = 1;
    std::optional<Line> line{};           // the value, if it has that form
    std::optional<int> index_position{};  // of the first i that no sum has bound yet
    int first = 0;                        // the values of i for which the subscripts exist
    int last = unbounded;
  };

  const Expression& expression(Node node) const { return expressions_[static_cast<int>(node)]; }
  std::optional<double> constant_value(Node node) const;
  Node add(const Expression& expression);
  std::optional<Node> simpler_power(Node base, Node exponent);
  static std::optional<Line> combined_line(Opcode opcode, Line left, Line right);
  void emit_stage(Reduction reduction, int first, int count, Node root);

  const Scanner& source_;
  int dim_;
  FormulaCode code_;
  std::vector<Expression> expressions_;
  int reductions_ = 0;
};

}  // namespace shoal::detail
