// What is known of each built-in problem before its options are.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/problem.hpp>

namespace shoal::detail {

// A built-in problem in one box.
struct Instance {
  CatalogueEntry entry;
  std::vector<double> minimiser;
  std::optional<double> minimum;  // unset if the box reaches where the function is lower
};

struct Recipe {
  std::string name;
  std::string summary;
  Bounds box;  // one range for all variables, or one for each
  int default_dim = 30;
  int min_dim = 1;
  int max_dim = max_dimension;
  std::vector<int> only_dims{};   // if not empty, these alone are allowed
  std::string why_not_shifted{};  // empty if it can be shifted
  bool takes_data = false;
  std::function<Instance(const Bounds&, const std::optional<std::filesystem::path>& data)> build{};
};

const std::vector<Recipe>& recipes();

bool box_holds(const Bounds& box, const std::vector<double>& point);

}  // namespace shoal::detail
