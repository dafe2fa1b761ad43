#pragma once

#include <shoal/problem.hpp>

namespace shoal::detail {

// Throws InvalidInput for a box that is empty, too large, ragged, reversed, NaN or infinite.
void check_bounds(const Bounds& bounds);

}  // namespace shoal::detail
