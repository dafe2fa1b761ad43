#include <shoal/detail/report/setting.hpp>

#include <algorithm>
#include <array>
#include <tuple>

#include <shoal/detail/report/wording.hpp>
#include <shoal/detail/text.hpp>

namespace shoal::detail::study {
namespace {

using Name = std::pair<std::string_view, std::string_view>;

constexpr std::array<Name, 7> algorithm_titles{{{"pso", "PSO"},
                                                {"protopso", "protoPSO"},
                                                {"apo", "APO"},
                                                {"woa", "WOA"},
                                                {"woamm", "WOAmM"},
                                                {"abc", "ABC"},
                                                {"lshade", "L-SHADE"}}};

// Parameters come after the algorithm; keys that are not here, last.
constexpr std::array<std::string_view, 17> key_order{
    "algorithm",   parameter_prefix, "problem",    "shift",
    "data",        "side",           "hidden",     "dim",
    "islands",     "population",     "topology",   "migration_interval",
    "rng",         "precision",      "iterations", "evaluations",
    "target_error"};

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
  if (key.starts_with(parameter_prefix)) return key.substr(parameter_prefix.size()) + "=" + value;
  if (key == "definition" || key == "protocol") return {};
  if (key == "shift") return "shifted";
  if (key == "data") return value + " data";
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

Setting shared_part(const std::vector<Setting>& settings) {
  if (settings.empty()) return {};
  Setting shared = settings.front();
  for (const Setting& setting : settings) {
    std::erase_if(shared, [&](const auto& entry) { return text_of(setting, entry.first) != entry.second; });
  }
  return shared;
}

Keys varying_keys(const std::vector<Setting>& settings) {
  const Setting shared = shared_part(settings);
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
  if (keys.contains("shift") || keys.contains("data")) keys.insert("problem");
  std::map<std::string, std::vector<Setting>> users;
  std::vector<std::string> labels;
  for (const Setting& setting : settings) {
    std::string label = describe(only(setting, keys));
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

std::string algorithm_title(const std::string& name) {
  const std::size_t place = place_of_algorithm(name);
  return place < algorithm_titles.size() ? std::string(algorithm_titles[place].second) : name;
}

}  // namespace shoal::detail::study
