#pragma once

#include <cstdint>

namespace shoal::detail {

enum class FunctionKind : std::int32_t {
  none,  // the value is 0 here and comes from the user's code
  sphere,
};

}  // namespace shoal::detail
