// The stages of a compiled formula (formula_code.hpp), and which of their terms read a given coordinate.
#pragma once

#include <shoal/detail/functions/formula.hpp>
#include <shoal/detail/functions/revision.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

struct StageCode {
  Reduction reduction;
  int first;
  int count;
  Span<std::int32_t> code;
};

SHOAL_INLINE StageCode next_stage(SpanCursor<std::int32_t>& program) {
  return {static_cast<Reduction>(program.next()), program.next(), program.next(), program.next(program.next())};
}

// Calls use(operation) for any stage but the last.
template <class Use>
SHOAL_INLINE auto with_reduction(Reduction reduction, Use use) {
  return reduction == Reduction::sum ? use(Add{})
                                     : (reduction == Reduction::product ? use(Multiply{}) : use(Maximum{}));
}

// A stage in which each coordinate is read by at most `reach` terms, which follow each other.
struct LocalStage : StageCode {
  static constexpr int longest_reach = 4;  // what a Revision can undo

  int slope = 0;   // of all its subscripts
  int anchor = 0;  // the offset of the subscript that is the last to reach a coordinate
  int reach = 0;
  bool uses_index = false;

  // False if the stage is not local.
  SHOAL_INLINE bool read(const StageCode& stage) {
    *this = {stage};
    int lowest = 0;
    int highest = 0;
    for (int at = 0; at < code.size(); at += instruction_size) {
      const auto opcode = static_cast<Opcode>(code[at]);
      if (opcode == Opcode::stage) return false;
      uses_index = uses_index || opcode == Opcode::index;
      if (opcode != Opcode::coordinate) continue;
      if (code[at + 1] == 0 || (slope != 0 && slope != code[at + 1])) return false;
      lowest = slope == 0 ? code[at + 2] : min(lowest, code[at + 2]);
      highest = slope == 0 ? code[at + 2] : max(highest, code[at + 2]);
      slope = code[at + 1];
    }
    if (slope == 0) slope = 1;
    anchor = slope > 0 ? lowest : highest;
    reach = min(count, (highest - lowest) / max(slope, -slope) + 1);
    return reach <= longest_reach;
  }

  // The first, counting from 0, of `reach` terms among which are all that read coordinate j.
  SHOAL_INLINE int first_reader(int j) const {
    const int last_i = slope == 1 ? j - anchor : (j - anchor) / slope;
    return clamp(last_i - first - (reach - 1), 0, count - reach);
  }
};

// A formula whose sums, products and maxima are all local. Its memo (revision.hpp) has a fold for each.
struct LocalFormula {
  static constexpr int most_folds = 8;

  int folds = 0;  // 0 for any other formula
  LocalStage stages[most_folds];
  Span<std::int32_t> last_code;

  SHOAL_INLINE explicit LocalFormula(const Span<std::int32_t>& integers) {
    SpanCursor<std::int32_t> program{integers};
    int found = 0;
    StageCode stage = next_stage(program);
    for (; stage.reduction != Reduction::single; stage = next_stage(program)) {
      if (found == most_folds || !stages[found].read(stage)) return;
      ++found;
    }
    folds = found;
    last_code = stage.code;
  }

  // For fold s: the terms from `first_term` on, or with -1 all of them.
  template <class Real>
  SHOAL_INLINE Revision<Real> revision(int s, const Span<Real>& memo, int dim, int first_term) const {
    const Span<Real> cells = memo.subspan(std::int64_t{s} * fold_cells(dim), fold_cells(dim));
    return {cells, dim, {1, 0, stages[s].reach - 1}, first_term};
  }

  template <class Real, class Term>
  SHOAL_INLINE Real fold(int s, Revision<Real>& changes, Term term) const {
    return with_reduction(stages[s].reduction,
                          [&](auto combine) { return changes.fold(stages[s].count, combine, term); });
  }
};

// The term for one i of a stage's code.
template <class Point, class V = typename Point::Value>
SHOAL_INLINE V formula_term(const Span<std::int32_t>& code, const Span<RealOf<V>>& constants, const V* earlier_results,
                            const Point& x, int i) {
  V stack[formula_stack_depth * terms_at_once<V>];
  run_stage(FormulaStage<V>{code, constants, earlier_results, stack}, x, i, 1);
  return stack[0];
}

}  // namespace shoal::detail::inline SHOAL_TARGET
