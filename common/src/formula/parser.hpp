#pragma once

#include <string_view>

#include "builder.hpp"

namespace shoal::detail {

// Each appends to `code`, or throws InvalidInput.
void compile_objective(std::string_view formula, int dim, FormulaCode code);
void compile_constraint(std::string_view formula, int dim, FormulaCode code);

}  // namespace shoal::detail
