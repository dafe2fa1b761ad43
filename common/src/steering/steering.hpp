#pragma once

#include "run/optimizer.hpp"

namespace shoal::detail {

// For "auto", and for any algorithm with polish, a cache or a log scale. The options name their algorithm.
std::unique_ptr<Optimizer> make_steered_search(Problem problem, Options options, Saving saving, const State* saved);

}  // namespace shoal::detail
