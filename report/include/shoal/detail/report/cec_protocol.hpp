// The rules of the CEC 2022 competition (Kumar, Price, Mohamed, Hadi and Suganthan, 2021).
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace shoal::detail::study::cec_protocol {

inline constexpr const char* name = "cec2022";
inline constexpr int functions = 12;
inline constexpr int runs = 30;
inline constexpr int seed_count = 1000;

inline std::int64_t budget(int dim) { return dim == 10 ? 200'000 : 1'000'000; }

// 7 for "cec2022_f7"; 0 for a problem outside the suite.
inline int function_number(const std::string& problem) {
  for (int k = 1; k <= functions; ++k) {
    if (problem == "cec2022_f" + std::to_string(k)) return k;
  }
  return 0;
}

// The line of Rand_Seeds.txt, from 0, for a run counted from 1.
inline int seed_line(int function, int dim, int run) { return (dim / 10 * function * runs + run - runs) % seed_count; }

// The counts at which errors are recorded: floor(D^(q/5 - 3) budget) for q = 0..15.
inline std::vector<std::int64_t> checkpoints(int dim) {
  std::vector<std::int64_t> counts;
  for (int q = 0; q <= 15; ++q) {
    // Where the product is whole, pow may land just below it.
    counts.push_back(static_cast<std::int64_t>(std::pow(dim, q / 5.0 - 3) * budget(dim) + 1e-6));
  }
  return counts;
}

}  // namespace shoal::detail::study::cec_protocol
