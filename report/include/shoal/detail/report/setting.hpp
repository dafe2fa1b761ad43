// Everything but the seed that decides a run's result, as a study file names it.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace shoal::detail::study {

// Such as {"algorithm": "apo", "dim": "30", "set.np": "2"}. Runs with equal settings are repeats of one case.
using Setting = std::map<std::string, std::string>;
using Keys = std::set<std::string>;

inline constexpr std::string_view parameter_prefix = "set.";

std::string text_of(const Setting& setting, const std::string& key);  // empty where the key is missing
double number_of(const Setting& setting, const std::string& key);     // 0 where it is missing or no number

Setting only(const Setting& setting, const Keys& keys);
Setting without(Setting setting, const Keys& keys);
Setting without_defaults(Setting setting);  // one island, Philox and f64 go without saying

// Equal for settings that read the same data files in the same way.
std::string data_key(const Setting& setting);

// The keys whose values are not the same in all settings.
Keys varying_keys(const std::vector<Setting>& settings);

// The entries that all settings share. One island has no migration, and so differs from no other in that.
Setting shared_entries(const std::vector<Setting>& settings);

// In a reader's words: "APO, np=2, D = 30".
std::string describe(const Setting& setting);

// What tells each setting from the others, in words; no two different settings get the same.
std::vector<std::string> distinguish(const std::vector<Setting>& settings);

// The order of rows and columns: algorithms as the documentation lists them, numbers by size, f2 before f10.
struct ReadingOrder {
  bool operator()(const Setting& a, const Setting& b) const;
};

// "L-SHADE" for "lshade".
std::string algorithm_title(const std::string& name);

// "Bent cigar" for "bent_cigar" and "CEC 2022 F4" for "cec2022_f4". A user's own name stays as it is.
std::string problem_title(const std::string& name);

}  // namespace shoal::detail::study
