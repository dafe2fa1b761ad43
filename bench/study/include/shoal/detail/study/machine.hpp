#pragma once

#include <map>
#include <string>

#include <shoal/detail/report/records.hpp>

namespace shoal::detail::study {

struct BuildFacts {
  std::string commit;
  std::map<std::string, std::string> tools;
  std::map<std::string, int> lines_of_code;
};

// In the library shoal_build_facts, which changes with every commit, so that little else need link it.
BuildFacts build_facts();

// An empty label is made from the CPU's name.
Machine describe_this_machine(const BuildFacts& build, const std::string& label);

}  // namespace shoal::detail::study
