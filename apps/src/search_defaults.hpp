#pragma once

#include <shoal/options.hpp>

namespace shoal::detail {

// Whether one of the rules is sure to end a run. A target alone may never be met.
inline bool has_budget(const Stop& stop) {
  return stop.iterations || stop.evaluations || stop.time_limit || stop.stall;
}

}  // namespace shoal::detail
