// Re-evaluating a point after one coordinate has changed, with exactly the bits of a full evaluation.
//
// A memo keeps, for each of a function's folds, its terms and its 32 partial results. A change to coordinate j touches
// terms j - 1 to j + 1 at most, so only their partial results and the final butterfly are done again.
#pragma once

#include <shoal/detail/functions/row_point.hpp>
#include <shoal/detail/functions/test_functions.hpp>
#include <shoal/detail/records.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// Below this, a CPU's full evaluation in vectors is quicker.
inline constexpr int shortest_revised_row = 192;

SHOAL_INLINE TermShape term_shape(FunctionKind kind) {
  switch (kind) {
    case FunctionKind::sphere:
    case FunctionKind::euclidean:
    case FunctionKind::bent_cigar:
    case FunctionKind::elliptic:
    case FunctionKind::rastrigin:
    case FunctionKind::schwefel_2_21:
    case FunctionKind::schwefel_2_26:
    case FunctionKind::step:
    case FunctionKind::quartic:
      return {1, 0, 0};
    case FunctionKind::hgbat:
    case FunctionKind::griewank:
    case FunctionKind::ackley:
    case FunctionKind::schwefel_2_22:
      return {2, 0, 0};
    case FunctionKind::rosenbrock:
    case FunctionKind::dixon_price:
      return {1, 1, 0};
    case FunctionKind::penalized:
    case FunctionKind::penalized2:
      return {2, 0, 1};
    default:
      return {0, 0, 0};
  }
}

// A fold's part of a memo: the partial results, and then the terms of each in a row.
SHOAL_INLINE int chain_length(int dim) { return (dim + fold_width - 1) / fold_width; }
SHOAL_INLINE int chain_start(int dim, int l) { return fold_width + l * chain_length(dim); }
SHOAL_INLINE int fold_cells(int dim) { return fold_width * (1 + chain_length(dim)); }

// One of `sharers` threads that make a memo together, with no need to wait for each other.
struct MemoShare {
  int number;
  int sharers;  // a divisor of fold_width
};

// A trial's changes to a memo, which can be undone.
template <class Real>
class Revision {
 public:
  // With `changed` at -1, every term is made anew, for good.
  SHOAL_INLINE Revision(const Span<Real>& memo, int dim, TermShape shape, int changed)
      : memo_(memo),
        dim_(dim),
        first_(changed < 0 ? 0 : max(0, changed - shape.before)),
        last_(changed < 0 ? dim : changed + shape.after),
        rebuilds_(changed < 0) {}

  // Makes a share of the terms and partial results, for good. The function's value then means nothing.
  SHOAL_INLINE Revision(const Span<Real>& memo, int dim, MemoShare share)
      : memo_(memo), dim_(dim), first_(share.number), last_(dim), step_(share.sharers), rebuilds_(true) {}

  SHOAL_HOST_OR_DEVICE
  template <class Operation, class Term>
  SHOAL_INLINE Real fold(int count, Operation combine, Term term) {
    const int origin = folds_++ * fold_cells(dim_);
    SHOAL_ROLLED
    for (int j = first_; j <= min(last_, count - 1); j += step_) {
      write(origin + chain_start(dim_, lane_of(j)) + j / fold_width, term(j));
    }
    return rejoin(origin, count, combine);
  }

  SHOAL_INLINE void undo() const {
    SHOAL_ROLLED
    for (int k = 0; k < edit_count_; ++k) memo_.set(edits_[k].cell, edits_[k].before);
  }

 private:
  struct Edit {
    int cell;
    Real before;
  };

  template <class Operation>
  SHOAL_INLINE Real chain(int origin, int count, int l, Operation combine) const {
    Span<Real> terms = memo_.subspan(origin + chain_start(dim_, l), chain_length(count - l));
    Real result = Operation::identity;
    int k = 0;
    SHOAL_ROLLED
    for (; k + 4 <= terms.size(); k += 4) {
      result = combine(combine(combine(combine(result, terms[k]), terms[k + 1]), terms[k + 2]), terms[k + 3]);
    }
    SHOAL_ROLLED
    for (; k < terms.size(); ++k) result = combine(result, terms[k]);
    return result;
  }

  // Brings the partial results of terms first_ to last_ up to date.
  template <class Operation>
  SHOAL_OUTLINE Real rejoin(int origin, int count, Operation combine) {
    SHOAL_ROLLED
    for (int j = first_; j <= min(min(last_, count - 1), first_ + fold_width - 1); j += step_) {
      write(origin + lane_of(j), chain(origin, count, lane_of(j), combine));
    }
    if (step_ > 1) return 0;
    Span<Real> partials = memo_.subspan(origin, fold_width);
    if (count > fold_width) return join_partials(partials, combine);
    return fold_in_line<Real>(count, combine, [&](int l) { return partials[l]; });
  }

  static SHOAL_INLINE int lane_of(int j) { return j & (fold_width - 1); }

  SHOAL_INLINE void write(int cell, Real value) {
    if (!rebuilds_) edits_[edit_count_++] = {cell, memo_[cell]};
    memo_.set(cell, value);
  }

  Span<Real> memo_;
  int dim_;
  int first_;
  int last_;
  int step_ = 1;
  bool rebuilds_;
  int folds_ = 0;
  int edit_count_ = 0;
  Edit edits_[8];
};

// A Point (catalogue_data.hpp) whose folds go through a revision.
template <class Real>
class RevisedPoint : public RowPoint<Real> {
 public:
  SHOAL_INLINE RevisedPoint(const Row<Real>& row, int dim, Revision<Real>& revision)
      : RowPoint<Real>(row, dim), revision_(&revision) {}

  template <class Operation, class Term>
  SHOAL_INLINE Real fold(int count, Operation combine, Term term) const {
    return revision_->fold(count, combine, term);
  }

 private:
  Revision<Real>* revision_;
};

// The value of a test problem, without its noise.
template <class Real>
SHOAL_OUTLINE Real revise(const Catalogue<Real>& catalogue, const Row<Real>& row, int dim, Revision<Real>& revision) {
  RevisedPoint<Real> x(row, dim, revision);
  return test_problem(catalogue, x);
}

// The same for a user's terms, in f64 on a CPU.
SHOAL_INLINE double revise([[maybe_unused]] const HostCall& host, [[maybe_unused]] const Row<double>& row,
                           [[maybe_unused]] int dim, [[maybe_unused]] Revision<double>& revision) {
#if SHOAL_ON_DEVICE
  return 0;
#else
  const auto term = [&](int j) { return host.term(host.context, row.cells.data() + row.first, j); };
  return with_operation(host.combination,
                        [&](auto combine) { return revision.fold(dim - host.neighbours, combine, term); });
#endif
}

}  // namespace shoal::detail::inline SHOAL_TARGET
