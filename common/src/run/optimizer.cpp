#include "optimizer.hpp"

#include <algorithm>

#include "engine/engine.hpp"
#include "steering/steering.hpp"

namespace shoal {

std::string chosen_algorithm(const Options& options, const State* saved) {
  if (options.algorithm != default_algorithm) return options.algorithm;
  const auto is_given = [&](const detail::Parameter& parameter) { return options.parameters.contains(parameter.name); };
  const bool describes_generations = options.population || options.islands.count != 1 || options.stop.iterations ||
                                     options.stop.stall ||
                                     std::ranges::any_of(detail::find_algorithm("lshade").parameters, is_given);
  const bool saved_by_lshade =
      saved != nullptr && saved->settings.contains("algorithm") && saved->settings.at("algorithm") == "lshade";
  return describes_generations || saved_by_lshade ? "lshade" : "auto";
}

namespace detail {

bool is_steered(const Problem& problem, const Options& options) {
  return chosen_algorithm(options) == "auto" || options.polish || options.cache.value_or(false) ||
         !problem.log_scale.empty();
}

std::unique_ptr<Optimizer> make_optimizer(Problem problem, Options options, Saving saving, const State* saved) {
  options.algorithm = chosen_algorithm(options, saved);
  if (options.stop.tolerance && options.algorithm != "auto") {
    throw InvalidInput("a tolerance is for the algorithm auto, and this run's is " + options.algorithm +
                       ": name auto, or stop the run by a target, by stall or by its budget");
  }
  if (is_steered(problem, options)) return make_steered_search(std::move(problem), std::move(options), saving, saved);
  if (saved != nullptr && saved->settings.contains("polish") && saved->settings.at("algorithm") == options.algorithm) {
    throw InvalidInput(
        "the saved state belongs to another run: it has polish, a cache or a log scale, and this has none");
  }
  return std::make_unique<Engine>(std::move(problem), std::move(options), saving, saved);
}

}  // namespace detail
}  // namespace shoal
