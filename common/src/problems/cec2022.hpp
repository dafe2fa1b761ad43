#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include <shoal/detail/catalogue_entry.hpp>

namespace shoal::detail {

inline constexpr int cec2022_function_count = 12;
inline constexpr double cec2022_box = 100;

struct Cec2022Function {
  CatalogueEntry entry;
  double minimum = 0;
  std::vector<double> minimiser;
};

// `number` counts from 1.
const char* cec2022_summary(int number);
std::vector<int> cec2022_dimensions(int number);
// Without a folder, the shifts, matrices and shuffles are generated.
Cec2022Function cec2022_function(int number, int dim, const std::optional<std::filesystem::path>& folder);

}  // namespace shoal::detail
