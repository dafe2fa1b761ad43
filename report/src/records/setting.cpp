#include <shoal/detail/report/setting.hpp>

#include <algorithm>
#include <array>
#include <tuple>

#include <shoal/detail/report/wording.hpp>
#include <shoal/detail/text/text.hpp>

namespace shoal::detail::study {
namespace {

using Name = std::pair<std::string_view, std::string_view>;

constexpr std::array<Name, 9> algorithm_titles{{{"pso", "PSO"},
                                                {"protopso", "protoPSO"},
                                                {"apo", "APO"},
                                                {"woa", "WOA"},
                                                {"woamm", "WOAmM"},
                                                {"abc", "ABC"},
                                                {"lshade", "L-SHADE"},
                                                {"cmaes", "CMA-ES"},
                                                {"auto", "auto"}}};

constexpr std::array<Name, 18> problem_titles{{{"sphere", "Sphere"},
                                               {"euclidean", "Euclidean"},
                                               {"rosenbrock", "Rosenbrock"},
                                               {"rastrigin", "Rastrigin"},
                                               {"griewank", "Griewank"},
                                               {"ackley", "Ackley"},
                                               {"schwefel_2_21", "Schwefel 2.21"},
                                               {"schwefel_2_22", "Schwefel 2.22"},
                                               {"schwefel_2_26", "Schwefel 2.26"},
                                               {"bent_cigar", "Bent cigar"},
                                               {"elliptic", "Elliptic"},
                                               {"hgbat", "HGBat"},
                                               {"step", "Step"},
                                               {"quartic", "Noisy quartic"},
                                               {"dixon_price", "Dixon-Price"},
                                               {"penalized", "Penalized 1"},
                                               {"penalized2", "Penalized 2"},
                                               {"spring", "Spring"}}};

// Of generators and topologies.
constexpr std::array<Name, 5> choice_titles{{{"philox", "Philox"},
                                             {"mrg32k3a", "MRG32k3a"},
                                             {"mtgp32", "MTGP32"},
                                             {"mt19937", "MT19937"},
                                             {"ring2", "ring+1+2"}}};

std::string title_in(const auto& titles, const std::string& name) {
  const auto found = std::ranges::find(titles, name, &Name::first);
  return found == titles.end() ? name : std::string(found->second);
}

// Parameters come after the algorithm; keys that are not here, last.
constexpr std::array<std::string_view, 24> key_order{"algorithm",
                                                     parameter_prefix,
                                                     "polish",
                                                     "cache",
                                                     "problem",
                                                     "shift",
                                                     "data",
                                                     "content",
                                                     "side",
                                                     "hidden",
                                                     "dim",
                                                     "islands",
                                                     "population",
                                                     "topology",
                                                     "migration_interval",
                                                     "migration",
                                                     "together",
                                                     "rng",
                                                     "precision",
                                                     "iterations",
                                                     "evaluations",
                                                     "first_iterations",
                                                     "target_error",
                                                     "tolerance"};

std::size_t place_of_key(std::string_view key) {
  return std::ranges::find(key_order, key.starts_with(parameter_prefix) ? parameter_prefix : key) - key_order.begin();
}

std::vector<std::string> ordered_keys(const Setting& setting) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : setting) keys.push_back(key);
  std::ranges::stable_sort(keys, {}, place_of_key);
  return keys;
}

std::size_t place_of_algorithm(std::string_view name) {
  return std::ranges::find(algorithm_titles, name, &Name::first) - algorithm_titles.begin();
}

// Pads each run of digits, so that text order is numeric order.
std::string sortable(std::string_view text) {
  constexpr std::size_t width = 20;
  std::string padded;
  while (!text.empty()) {
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    if (digits > 0 && digits < width) padded.append(width - digits, '0');
    const std::size_t taken = std::max<std::size_t>(digits, 1);
    padded.append(text.substr(0, taken));
    text.remove_prefix(taken);
  }
  return padded;
}

std::string describe_entry(const std::string& key, const std::string& value) {
  const double number = parse_number(value).value_or(0);
  const auto count = static_cast<std::int64_t>(number >= 0 && number < 1e18 ? number : 0);
  if (key == "algorithm") return algorithm_title(value);
  if (key == "problem") return problem_title(value);
  if (key == "rng" || key == "topology") return title_in(choice_titles, value);
  if (key.starts_with(parameter_prefix)) return key.substr(parameter_prefix.size()) + "=" + value;
  if (key == "definition" || key == "protocol") return {};
  if (key == "polish") return "polished";
  if (key == "cache") return value == "on" ? "cached" : "not cached";
  if (key == "tolerance") return "tolerance " + rounded(number);
  if (key == "shift") return "shifted";
  if (key == "data") return value + " data";
  if (key == "content") return "data version " + value;
  if (key == "together") return counted(count, "run") + " together";
  if (key == "first_iterations") return "left after " + counted(count, "iteration");
  if (key == "side") return value + " × " + value + " pixels";
  if (key == "hidden") return counted(count, "hidden node");
  if (key == "dim") return "D = " + grouped(count);
  if (key == "population") return "N = " + grouped(count);
  if (key == "islands") return counted(count, "island");
  if (key == "migration_interval") return count == 0 ? "no migration" : "interval " + grouped(count);
  if (key == "iterations") return counted(count, "iteration");
  if (key == "evaluations") return counted(count, "evaluation");
  if (key == "target_error") return "stopping at an error of " + rounded(number);
  return value;
}

}  // namespace

std::string text_of(const Setting& setting, const std::string& key) {
  const auto found = setting.find(key);
  return found == setting.end() ? std::string() : found->second;
}

double number_of(const Setting& setting, const std::string& key) {
  return parse_number(text_of(setting, key)).value_or(0);
}

Setting only(const Setting& setting, const Keys& keys) {
  Setting kept = setting;
  std::erase_if(kept, [&](const auto& entry) { return !keys.contains(entry.first); });
  return kept;
}

Setting without(Setting setting, const Keys& keys) {
  for (const std::string& key : keys) setting.erase(key);
  return setting;
}

Setting without_defaults(Setting setting) {
  for (const auto& [key, value] : Setting{{"islands", "1"}, {"rng", "philox"}, {"precision", "f64"}}) {
    if (text_of(setting, key) == value) setting.erase(key);
  }
  return setting;
}

std::string data_key(const Setting& setting) {
  std::vector<std::string> parts;
  for (const auto& [key, value] : only(setting, {"problem", "definition", "data", "dim"}))
    parts.push_back(std::string(key).append("=").append(value));
  return joined(parts, "; ");
}

Setting shared_entries(const std::vector<Setting>& settings) {
  if (settings.empty()) return {};
  const auto alone = [](const Setting& setting) { return text_of(setting, "islands") == "1"; };
  const auto several = std::ranges::find_if_not(settings, alone);
  Setting shared = several == settings.end() ? settings.front() : *several;
  for (const Setting& setting : settings) {
    std::erase_if(shared, [&](const auto& entry) {
      const bool migration = entry.first == "topology" || entry.first.starts_with("migration");
      return text_of(setting, entry.first) != entry.second && !(migration && alone(setting));
    });
  }
  return shared;
}

Keys varying_keys(const std::vector<Setting>& settings) {
  const Setting shared = shared_entries(settings);
  Keys keys;
  for (const Setting& setting : settings) {
    for (const auto& [key, value] : setting) {
      if (!shared.contains(key)) keys.insert(key);
    }
  }
  return keys;
}

std::string describe(const Setting& setting) {
  std::vector<std::string> parts;
  for (const std::string& key : ordered_keys(setting)) {
    if (std::string part = describe_entry(key, setting.at(key)); !part.empty()) parts.push_back(std::move(part));
  }
  return joined(parts);
}

std::vector<std::string> distinguish(const std::vector<Setting>& settings) {
  Keys keys = varying_keys(settings);
  if (keys.empty() || keys == Keys{"definition"}) keys = {"algorithm", "problem"};
  if (keys.contains("shift") || keys.contains("data") || keys.contains("content")) keys.insert("problem");
  std::map<std::string, std::vector<Setting>> users;
  std::vector<std::string> labels;
  for (const Setting& setting : settings) {
    Setting shown = setting;
    if (setting.contains("topology")) shown.emplace("migration", "copy");  // which a setting leaves out
    std::string label = describe(only(shown, keys));
    if (label.empty()) label = "defaults";
    std::vector<Setting>& alike = users[label];
    const auto place = static_cast<std::size_t>(std::ranges::find(alike, setting) - alike.begin());
    if (place == alike.size()) alike.push_back(setting);
    labels.push_back(place == 0 ? label : label + " (" + std::to_string(place + 1) + ")");
  }
  return labels;
}

bool ReadingOrder::operator()(const Setting& a, const Setting& b) const {
  if (a == b) return false;
  Setting both = a;
  both.insert(b.begin(), b.end());
  for (const std::string& key : ordered_keys(both)) {
    const std::string first = text_of(a, key);
    const std::string second = text_of(b, key);
    if (first == second) continue;
    const auto order = [&](const std::string& value) {
      return std::tuple(key == "algorithm" ? place_of_algorithm(value) : 0, sortable(value), value);
    };
    return order(first) < order(second);
  }
  return a < b;
}

std::string algorithm_title(const std::string& name) { return title_in(algorithm_titles, name); }

std::string problem_title(const std::string& name) {
  for (const std::string year : {"2008", "2022"}) {
    const std::string prefix = "cec" + year + "_f";
    if (name.starts_with(prefix) && name.find_first_not_of("0123456789", prefix.size()) == std::string::npos) {
      return "CEC " + year + " F" + name.substr(prefix.size());
    }
  }
  return title_in(problem_titles, name);
}

}  // namespace shoal::detail::study
