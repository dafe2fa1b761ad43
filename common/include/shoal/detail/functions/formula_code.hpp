// A compiled formula: a program for a stack machine, as 32-bit integers.
//
// Each sum or product is a stage of its own, which comes before any stage that uses its result. The last stage has one
// term and gives the formula's value.
//
//   program       for each stage: Reduction, the first i, the number of terms, the code's length, the code
//   code          for each instruction: Opcode, a, b
//   constraints   for each: 1 for an equality or 0, then the program of what must be 0 or at most 0
#pragma once

#include <cstdint>

namespace shoal::detail {

inline constexpr int max_formula_reductions = 64;
// The deeper operand is evaluated first, so a formula needs 2^depth numbers and variables to exceed this.
inline constexpr int formula_stack_depth = 20;
inline constexpr int instruction_size = 3;

enum class Reduction : std::int32_t { single, sum, product, maximum };

enum class Opcode : std::int32_t {
  // These push a value.
  constant,    // number a of the constants
  coordinate,  // x[a i + b]
  index,       // i
  stage,       // the result of stage a
  // These replace the top two values. The left operand is the lower one, or if a is 1 the upper.
  add,
  subtract,
  multiply,
  divide,
  pow,
  min,
  max,
  mod,
  atan2,
  // These replace the top value.
  negate,
  square,
  whole_power,  // to the power a
  abs,
  sign,
  sqrt,
  floor,
  ceil,
  round,
  exp,
  log,
  log2,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  sinh,
  cosh,
  tanh,
};

}  // namespace shoal::detail
