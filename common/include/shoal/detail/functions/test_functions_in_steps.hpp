// The test functions for a team of a GPU. Written plainly, each of their twenty folds would carry its own copy of the
// team's way of summing, and every kernel a copy of them all. So a function is gone through several times, with Points
// that each take one thing from it and leave the rest for the compiler to drop: what a fold is, one of its partial
// results, and what the folds' results come to.
#pragma once

#include <shoal/detail/functions/row_point.hpp>
#include <shoal/detail/functions/test_functions.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// A Point whose k-th fold is on_fold(k, count, operation, term).
template <class Real, class OnFold>
struct WatchedPoint : RowPoint<Real> {
  OnFold on_fold;
  mutable int folds = 0;

  SHOAL_HOST_OR_DEVICE
  template <class Operation, class Term>
  SHOAL_INLINE Real fold(int count, Operation combine, Term term) const {
    return on_fold(folds++, count, combine, term);
  }
};

// `team` has fold_partials(count, operation, partial), which is a fold given its partial results. The row
// comes in pieces, which take fewer registers.
SHOAL_HOST_OR_DEVICE
template <class Real, class Team>
SHOAL_OUTLINE Real test_function_in_steps(FunctionKind kind, Span<Real> constants, Span<Real> cells, int step, int dim,
                                          Span<Real> offset, Span<Real> plain_optimum, Team team) {
  RowPoint<Real> x({cells, 0, step}, dim);
  x.shift(offset, plain_optimum);
  const auto go_through = [&](auto on_fold) SHOAL_INLINE_LAMBDA {
    return test_function(kind, constants, WatchedPoint<Real, decltype(on_fold)>{x, on_fold});
  };
  Real first = 0;
  Real second = 0;
  SHOAL_ROLLED
  for (int present = 0, folds = 1; present < folds; ++present) {
    int terms = 0;
    AnyOperation operation{};
    go_through([&](int k, int count, auto combine, auto /*term*/) SHOAL_INLINE_LAMBDA {
      folds = k + 1;
      if (k == present) terms = count;
      if (k == present) operation = AnyOperation::of(combine);
      return Real(0);
    });
    const Real result = team.fold_partials(terms, operation, [&](int l) SHOAL_INLINE_LAMBDA {
      Real partial = 0;
      go_through([&](int k, int /*count*/, auto combine, auto term) SHOAL_INLINE_LAMBDA {
        if (k == present) partial = partial_result<Real>(terms, l, combine, term);
        return Real(0);
      });
      return partial;
    });
    if (present == 0) first = result;
    second = result;
  }
  return go_through([&](int k, int /*count*/, auto /*combine*/, auto /*term*/)
                        SHOAL_INLINE_LAMBDA { return k == 0 ? first : second; });
}

// A row as the argument of any function, whose sums a team makes.
template <class Real, class Team>
struct TeamPoint : RowPoint<Real> {
  Team team;

  SHOAL_HOST_OR_DEVICE
  template <class Operation, class Term>
  SHOAL_INLINE Real fold(int count, Operation combine, Term term) const {
    return fold_as_team(team, count, combine, term);
  }

  SHOAL_HOST_OR_DEVICE
  SHOAL_INLINE Real test_value(FunctionKind kind, Span<Real> constants) const {
    const Row<Real>& own = this->row();
    return test_function_in_steps(kind, constants, own.cells.subspan(own.first, own.cells.size() - own.first), own.step,
                                  this->dim(), this->offset(), this->plain_optimum(), team);
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
