// Numbers and lists as a report prints them.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace shoal::detail::study {

std::string rounded(double value, int digits = 3);  // "0.0127", "1230", "7.95e8"
std::string fixed(double value, int decimals);
std::string grouped(std::int64_t count);  // "65,536"
std::string abridged(double count);       // "65.5k"
std::string duration_text(double seconds);
std::string ratio_text(double ratio);    // "1.85×"
std::string percent_text(double share);  // "93%"
std::string p_value_text(double p);      // "p = 0.03", "p < 0.001"

// "1 run", "1,200 runs".
std::string counted(std::int64_t count, std::string_view noun);

// "10" or "10 to 30", and "10 to 30 runs", for counts of which there is at least one.
std::string span_text(const std::set<std::int64_t>& counts);
std::string counted(const std::set<std::int64_t>& counts, std::string_view noun);

// "1.20× to 1.85×" for the least and the greatest, or one of them if they read the same.
std::string range_text(const std::vector<double>& values, std::string (*text)(double));

// "a, b and c".
std::string listed(const std::vector<std::string>& items);

// Lower-case letters, digits and hyphens, for file names and links.
std::string slug(std::string_view text);

}  // namespace shoal::detail::study
