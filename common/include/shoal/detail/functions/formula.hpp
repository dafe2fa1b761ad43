// The interpreter of compiled formulas (formula_code.hpp).
#pragma once

#include <shoal/detail/functions/catalogue_data.hpp>
#include <shoal/detail/functions/formula_operations.hpp>
#include <shoal/detail/functions/span_cursor.hpp>
#include <shoal/detail/kernel/fold.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// With vectors, an instruction is decoded once for this many values of i. A GPU thread has no memory to spare for that.
template <class V>
inline constexpr int terms_at_once = lane_count<V> > 1 ? 16 : 1;

template <class V>
struct FormulaStage {
  Span<std::int32_t> code;
  Span<RealOf<V>> constants;
  const V* earlier_results;
  V* stack;  // formula_stack_depth levels of terms_at_once values
};

// Leaves the terms for i = first, ..., first + count - 1 at the bottom of the stack.
SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE void run_stage(const FormulaStage<V>& stage, const Point& x, int first, int count) {
  constexpr int level = terms_at_once<V>;
  if constexpr (level == 1) count = 1;
  const Span<std::int32_t> code = stage.code;
  V* vacant = stage.stack;
  const auto push = [&](auto value) {
    for (int k = 0; k < count; ++k) vacant[k] = value(first + k);
    vacant += level;
  };
  const auto push_all = [&](V value) { push([&](int) { return value; }); };
  const auto replace_one = [&](auto operation) {
    V* top = vacant - level;
    for (int k = 0; k < count; ++k) top[k] = operation(top[k]);
  };
  const auto replace_two = [&](int swapped, auto operation) {
    vacant -= level;
    V* top = vacant - level;
    const V* left = swapped != 0 ? vacant : top;
    const V* right = swapped != 0 ? top : vacant;
    for (int k = 0; k < count; ++k) top[k] = operation(left[k], right[k]);
  };

  for (int at = 0; at < code.size(); at += instruction_size) {
    const auto opcode = static_cast<Opcode>(code[at]);
    const int a = code[at + 1];
    const int b = code[at + 2];
    switch (opcode) {
      case Opcode::constant:
        push_all(splat<V>(stage.constants[a]));
        break;
      case Opcode::stage:
        push_all(stage.earlier_results[a]);
        break;
      case Opcode::coordinate:
        push([&](int i) { return x(a * i + b); });
        break;
      case Opcode::index:
        push([](int i) { return splat<V>(i); });
        break;
      // The commonest operations are spared a call.
      case Opcode::add:
        replace_two(a, Add{});
        break;
      case Opcode::subtract:
        replace_two(a, [](V left, V right) { return left - right; });
        break;
      case Opcode::multiply:
        replace_two(a, Multiply{});
        break;
      case Opcode::square:
        replace_one([](V value) { return value * value; });
        break;
      default:
        if (opcode < Opcode::negate) {
          replace_two(a, [&](V left, V right) { return apply_binary(opcode, left, right); });
        } else {
          replace_one([&](V value) { return apply_unary(opcode, value, a); });
        }
    }
  }
}

SHOAL_HOST_OR_DEVICE
template <class Point, class Operation, class V = typename Point::Value>
SHOAL_INLINE V reduce_stage(const FormulaStage<V>& stage, const Point& x, int first, int count, Operation combine) {
  // The stack keeps a run of terms, so most calls only read one.
  int held_first = 0;
  int held_count = 0;
  return x.fold(count, combine, [&](int term) {
    if (terms_at_once<V> == 1 || term < held_first || term >= held_first + held_count) {
      held_first = term;
      held_count = min(terms_at_once<V>, count - term);
      run_stage(stage, x, first + term, held_count);
    }
    return stage.stack[term - held_first];
  });
}

// The value of the program at the cursor, which is left after it.
SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_OUTLINE V run_formula(SpanCursor<std::int32_t>& program, Span<RealOf<V>> constants, Point x) {
  V results[max_formula_reductions];
  V stack[formula_stack_depth * terms_at_once<V>];
  for (V* result = results;; ++result) {
    const auto reduction = static_cast<Reduction>(program.next());
    const int first = program.next();
    const int count = program.next();
    const FormulaStage<V> stage{program.next(program.next()), constants, results, stack};
    if (reduction == Reduction::single) {
      run_stage(stage, x, 0, 1);
      return stack[0];
    }
    if (reduction == Reduction::sum) *result = reduce_stage(stage, x, first, count, Add{});
    if (reduction == Reduction::product) *result = reduce_stage(stage, x, first, count, Multiply{});
    if (reduction == Reduction::maximum) *result = reduce_stage(stage, x, first, count, Maximum{});
  }
}

// By how much x breaks the constraint formulas in all; NaN if one of them is.
SHOAL_HOST_OR_DEVICE
template <class Point, class V = typename Point::Value>
SHOAL_INLINE V formula_violation(const Catalogue<RealOf<V>>& catalogue, const Point& x) {
  V violation{};
  for (SpanCursor<std::int32_t> code{catalogue.constraint_code}; !code.at_end();) {
    const bool equality = code.next() != 0;
    const V value = run_formula(code, catalogue.constraint_constants, x);
    violation += max(V{}, equality ? abs(value) - catalogue.equality_tolerance : value);
  }
  return violation;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
