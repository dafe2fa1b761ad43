#include "direct.hpp"

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/detail/functions/catalogue.hpp>

namespace shoal::testing {
namespace {

using detail::Span;

template <class T>
Span<T> span_of(const std::vector<T>& all) {
  return {detail::Address{reinterpret_cast<std::uintptr_t>(all.data())}, std::ssize(all)};
}

// Throws when a coordinate that does not exist is read.
template <class Number>
struct CheckedPoint {
  using Real = Number;
  using Value = Number;
  static constexpr bool may_be_short = true;

  const std::vector<Real>* coordinates;
  Span<Real> offset{};
  Span<Real> optimum{};

  int dim() const { return static_cast<int>(coordinates->size()); }
  Real operator()(int j) const {
    return offset.empty() ? coordinates->at(j) : (coordinates->at(j) - offset[j]) + optimum[j];
  }
  template <class Operation, class Term>
  Real fold(int count, Operation combine, Term term) const {
    return detail::fold_alone<Real>(count, combine, term);
  }
  void shift(Span<Real> by, Span<Real> plain_optimum) {
    offset = by;
    optimum = plain_optimum;
  }
};

}  // namespace

template <class Real>
Evaluation evaluate_directly(const Problem& problem, const std::vector<double>& x, double noise) {
  const auto rounded = [](const std::vector<double>& all) { return std::vector<Real>(all.begin(), all.end()); };
  const detail::CatalogueEntry& entry = *problem.objective.catalogue;
  const std::vector<Real> point = rounded(x);
  const std::vector<Real> reals = rounded(entry.reals);
  const std::vector<Real> shift = rounded(entry.shift);
  const std::vector<Real> plain_optimum = rounded(entry.plain_optimum);
  const std::vector<Real> constants = rounded(entry.constraint_constants);
  const detail::Catalogue<Real> catalogue{.kind = entry.kind,
                                          .noisy = entry.noisy,
                                          .equality_tolerance = static_cast<Real>(problem.equality_tolerance),
                                          .reals = span_of(reals),
                                          .integers = span_of(entry.integers),
                                          .shift = span_of(shift),
                                          .plain_optimum = span_of(plain_optimum),
                                          .constraint_code = span_of(entry.constraint_code),
                                          .constraint_constants = span_of(constants)};
  const auto outcome = detail::evaluate_catalogue(catalogue, CheckedPoint<Real>{&point}, static_cast<Real>(noise));
  return {outcome.value, outcome.violation};
}

template Evaluation evaluate_directly<double>(const Problem&, const std::vector<double>&, double);
template Evaluation evaluate_directly<float>(const Problem&, const std::vector<double>&, double);

}  // namespace shoal::testing
