// The grammar, by recursive descent:
//   constraint   expression ("<=" | ">=" | "=" | "==") expression
//   expression   term {("+" | "-") term}
//   term         factor {("*" | "/") factor}
//   factor       ("+" | "-") factor | primary [("^" | "**") factor]
//   primary      number | "(" expression ")" | "x" "[" expression "]" | name ["(" expression {"," expression} ")"]
#include "parser.hpp"

#include <algorithm>
#include <numbers>
#include <string>

#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>
#include <shoal/formula.hpp>

namespace shoal::detail {
namespace {

using Node = FormulaBuilder::Node;

enum class Signature { unary, binary, arctangent, reduction, extreme };

struct Function {
  std::string_view name;
  Signature signature;
  Opcode opcode;
};

constexpr Function functions[] = {
    {"sum", Signature::reduction, Opcode::add},     {"prod", Signature::reduction, Opcode::multiply},
    {"min", Signature::extreme, Opcode::min},       {"max", Signature::extreme, Opcode::max},
    {"abs", Signature::unary, Opcode::abs},         {"sign", Signature::unary, Opcode::sign},
    {"floor", Signature::unary, Opcode::floor},     {"ceil", Signature::unary, Opcode::ceil},
    {"round", Signature::unary, Opcode::round},     {"mod", Signature::binary, Opcode::mod},
    {"sqrt", Signature::unary, Opcode::sqrt},       {"pow", Signature::binary, Opcode::pow},
    {"exp", Signature::unary, Opcode::exp},         {"log", Signature::unary, Opcode::log},
    {"ln", Signature::unary, Opcode::log},          {"log2", Signature::unary, Opcode::log2},
    {"log10", Signature::unary, Opcode::log10},     {"sin", Signature::unary, Opcode::sin},
    {"cos", Signature::unary, Opcode::cos},         {"tan", Signature::unary, Opcode::tan},
    {"asin", Signature::unary, Opcode::asin},       {"acos", Signature::unary, Opcode::acos},
    {"atan", Signature::arctangent, Opcode::atan2}, {"atan2", Signature::binary, Opcode::atan2},
    {"sinh", Signature::unary, Opcode::sinh},       {"cosh", Signature::unary, Opcode::cosh},
    {"tanh", Signature::unary, Opcode::tanh},
};

class Parser {
 public:
  Parser(std::string_view formula, std::string_view role, int dim, FormulaCode code)
      : text_(formula, role), build_(text_, dim, code), integers_(code.integers) {}

  void objective() {
    const Node value = expression();
    if (at_comparison()) text_.refuse(text_.position(), "a comparison belongs in a constraint");
    finish(value);
  }

  void constraint() {
    // A sum on the left is emitted before the comparison is seen.
    const std::size_t equality_flag = integers_.size();
    integers_.push_back(0);
    const Node left = expression();
    const bool at_least = text_.take(">=");
    const bool equality = !at_least && (text_.take("==") || text_.take("="));
    if (!at_least && !equality && !text_.take("<=")) text_.refuse_next("<=, >= or =");
    const Node right = expression();
    if (at_comparison()) text_.refuse(text_.position(), "a constraint has one comparison; give the next as another");
    integers_[equality_flag] = equality ? 1 : 0;
    finish(at_least ? build_.binary(Opcode::subtract, right, left) : build_.binary(Opcode::subtract, left, right));
  }

 private:
  bool at_comparison() const { return text_.next_is("<") || text_.next_is(">") || text_.next_is("="); }

  void finish(Node root) {
    if (text_.next_is(")")) text_.refuse(text_.position(), "this ')' closes nothing");
    if (!text_.at_end()) text_.refuse_next("an operator (+ - * / ^)");
    build_.finish(root);
  }

  void close(std::string_view bracket) {
    if (!text_.take(bracket)) text_.refuse_next("an operator or '" + std::string(bracket) + "'");
  }

  Node expression() {
    Node value = term();
    for (bool plus = false; (plus = text_.take("+")) || text_.take("-");) {
      value = build_.binary(plus ? Opcode::add : Opcode::subtract, value, term());
    }
    return value;
  }

  Node term() {
    Node value = factor();
    for (bool times = false; (times = text_.take("*")) || text_.take("/");) {
      value = build_.binary(times ? Opcode::multiply : Opcode::divide, value, factor());
    }
    return value;
  }

  // Every recursion passes through here.
  Node factor() {
    if (nesting_ > max_formula_nesting) {
      text_.refuse(text_.position(), "this is nested more than " + std::to_string(max_formula_nesting) + " deep");
    }
    ++nesting_;
    const Node value = text_.take("-") ? build_.unary(Opcode::negate, factor()) : text_.take("+") ? factor() : power();
    --nesting_;
    return value;
  }

  Node power() {
    const Node base = primary();
    return text_.take("^") || text_.take("**") ? build_.binary(Opcode::pow, base, factor()) : base;
  }

  Node primary() {
    if (const auto number = text_.take_number()) return build_.constant(*number);
    if (text_.take("(")) {
      const Node value = expression();
      close(")");
      return value;
    }
    const int position = text_.position();
    const std::string_view name = text_.take_name();
    if (name.empty()) text_.refuse_next("a number, x[...], a name or '('");
    if (name == "x") return variable();
    if (name == "i") return build_.index(position);
    if (name == "n") return build_.dimension();
    if (name == "pi") return build_.constant(std::numbers::pi);
    if (name == "e") return build_.constant(std::numbers::e);
    const Function* function = std::ranges::find(functions, name, &Function::name);
    if (function == std::end(functions)) refuse_unknown(name, position);
    return call(*function, arguments(), position);
  }

  Node variable() {
    if (!text_.take("[")) text_.refuse_next("a subscript, as in x[0],");
    const int position = text_.position();
    const Node subscript = expression();
    close("]");
    return build_.coordinate(subscript, position);
  }

  std::vector<Node> arguments() {
    if (!text_.take("(")) text_.refuse_next("'(' after a function's name");
    std::vector<Node> all{expression()};
    while (text_.take(",")) all.push_back(expression());
    close(")");
    return all;
  }

  Node call(const Function& function, const std::vector<Node>& given, int position) {
    if (function.signature == Signature::extreme) return extreme(function, given, position);
    if (given.size() != (function.signature == Signature::binary ? 2 : 1)) {
      text_.refuse(position, std::string(function.name) + " takes " +
                                 (function.signature == Signature::binary ? "2 arguments" : "1 argument") + ", not " +
                                 std::to_string(given.size()));
    }
    switch (function.signature) {
      case Signature::unary:
        return build_.unary(function.opcode, given[0]);
      case Signature::binary:
        return build_.binary(function.opcode, given[0], given[1]);
      case Signature::arctangent:
        return build_.binary(function.opcode, given[0], build_.constant(1));
      default:
        return build_.reduce(function.opcode == Opcode::add ? Reduction::sum : Reduction::product, given[0], position);
    }
  }

  // min or max: of several arguments, or of one over i.
  Node extreme(const Function& function, const std::vector<Node>& given, int position) {
    Node value = given[0];
    for (std::size_t k = 1; k < given.size(); ++k) value = build_.binary(function.opcode, value, given[k]);
    if (given.size() > 1) return value;
    if (!build_.uses_index(value)) {
      text_.refuse(position, std::string(function.name) + " takes 2 or more arguments, or one that uses i");
    }
    if (function.opcode == Opcode::max) return build_.reduce(Reduction::maximum, value, position);
    const Node largest = build_.reduce(Reduction::maximum, build_.unary(Opcode::negate, value), position);
    return build_.binary(Opcode::subtract, build_.constant(0), largest);
  }

  [[noreturn]] void refuse_unknown(std::string_view name, int position) const {
    const bool like_variable = name.find_first_not_of("0123456789_", 1) == std::string_view::npos;
    if (like_variable && !text_.next_is("(")) {
      text_.refuse(position, "unknown name; the variables are x[0] to x[n-1], and the index of a sum is i");
    }
    std::vector<std::string> names{"x", "i", "n", "pi", "e"};
    for (const Function& function : functions) names.emplace_back(function.name);
    try {
      refuse_name("name", name, names);
    } catch (const InvalidInput& unknown) {
      text_.refuse(position, unknown.what());
    }
  }

  Scanner text_;
  FormulaBuilder build_;
  std::vector<std::int32_t>& integers_;
  int nesting_ = 0;
};

}  // namespace

void compile_objective(std::string_view formula, int dim, FormulaCode code) {
  Parser(formula, "formula", dim, code).objective();
}

void compile_constraint(std::string_view formula, int dim, FormulaCode code) {
  Parser(formula, "constraint", dim, code).constraint();
}

}  // namespace shoal::detail
