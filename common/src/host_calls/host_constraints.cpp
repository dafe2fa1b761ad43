#include "host_constraints.hpp"

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/detail/functions/formula.hpp>
#include <shoal/detail/functions/row_point.hpp>
#include <shoal/detail/functions/spring.hpp>

#include "binding/host_span.hpp"

namespace shoal::detail {
namespace {

template <class Real>
PointTest test_in(const CatalogueEntry& entry, double equality_tolerance) {
  const std::vector<Real> constants(entry.kept_constants.begin(), entry.kept_constants.end());
  return [&entry, constants, equality_tolerance](std::span<const double> x) {
    Catalogue<Real> catalogue;
    catalogue.constraint_code = span_over(entry.kept_code);
    catalogue.constraint_constants = span_over(constants);
    catalogue.equality_tolerance = static_cast<Real>(equality_tolerance);
    const std::vector<Real> cells(x.begin(), x.end());
    return formula_violation(catalogue, RowPoint<Real>({span_over(cells), 0, 1}, entry.dim)) != 0;
  };
}

}  // namespace

PointTest kept_formula_test(const Problem& problem, Precision precision) {
  const CatalogueEntry* entry = problem.objective.catalogue.get();
  if (entry == nullptr || entry->kept_code.empty()) return {};
  return (precision == Precision::f64 ? test_in<double> : test_in<float>)(*entry, problem.equality_tolerance);
}

bool has_catalogue_constraints(const Problem& problem) {
  const CatalogueEntry* entry = problem.objective.catalogue.get();
  return entry != nullptr && (entry->kind == FunctionKind::spring || !entry->constraint_code.empty());
}

void append_catalogue_constraints(const Problem& problem, std::span<const double> x, std::vector<double>& values) {
  const CatalogueEntry& entry = *problem.objective.catalogue;
  if (entry.kind == FunctionKind::spring) {
    const SpringConstraints<double> g = spring_constraints(x[0], x[1], x[2]);
    values.insert(values.end(), {g.deflection, g.stress, g.surge, g.diameter});
  }
  const RowPoint<double> point({span_over(x), 0, 1}, static_cast<int>(x.size()));
  for (SpanCursor<std::int32_t> code{span_over(entry.constraint_code)}; !code.at_end();) {
    const bool equality = code.next() != 0;
    const double value = run_formula(code, span_over(entry.constraint_constants), point);
    const std::size_t first = values.size();
    values.resize(first + (equality ? 2 : 1));
    store_constraint_value(value, equality, problem.equality_tolerance, &values[first]);
  }
}

}  // namespace shoal::detail
