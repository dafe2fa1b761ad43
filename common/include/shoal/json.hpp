#pragma once

#include <string>

#include <shoal/result.hpp>

namespace shoal {

// One JSON object on one line, without a line break. Numbers read back as the same bits; those that are not finite,
// and fields that do not apply, are null.
std::string to_json(const Result& result, bool with_position = true);

}  // namespace shoal
