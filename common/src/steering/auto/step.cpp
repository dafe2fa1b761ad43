#include "step.hpp"

#include <utility>

#include "methods/axis_search.hpp"
#include "methods/local/local_search.hpp"
#include "methods/population_search.hpp"
#include "methods/sample.hpp"
#include "methods/separability_test.hpp"
#include "methods/starts.hpp"

namespace shoal::detail {
namespace {

// Rounded up, within what a few rounds may hold.
int whole_batches(const Landscape& landscape, std::int64_t points) {
  const std::int64_t most = std::clamp(most_round_coordinates / std::max(landscape.dim(), 1), 8, 4096);
  const std::int64_t batch = landscape.batch;
  return static_cast<int>((std::min(points, most) + batch - 1) / batch * batch);
}

Vector start_of(const Step& step, Landscape& landscape, const Solution& from) {
  switch (step.start) {
    case Start::anywhere:
      return step.method == Source::cmaes ? uniform_point(landscape) : restart_point(landscape);
    case Start::near_record:
      return point_near(landscape, landscape.record.x);
    case Start::valley:
      return landscape.valley.floor;
    default:
      return from.x;
  }
}

std::unique_ptr<Method> make_cmaes(const Step& step, Landscape& landscape, const Solution& from) {
  const auto textbook = static_cast<std::int64_t>(4 + 3 * log(static_cast<double>(std::max(landscape.dim(), 1))));
  PopulationSearch::Setting setting{.population = whole_batches(landscape, std::max(textbook, step.size)),
                                    .mean = start_of(step, landscape, from),
                                    .sigma = step.reach};
  if (step.start == Start::valley) setting.directions = std::exchange(landscape.valley, {}).directions;
  return std::make_unique<PopulationSearch>(landscape, std::move(setting));
}

}  // namespace

std::unique_ptr<Method> make_method(const Step& step, Landscape& landscape, const Solution& from,
                                    std::optional<int> population) {
  switch (step.method) {
    case Source::quasi_newton:
      return std::make_unique<LocalSearch>(landscape, start_of(step, landscape, from), step.reach, step.leaves_valleys);
    case Source::axis_search:
      return std::make_unique<AxisSearch>(landscape, from, static_cast<int>(step.size));
    case Source::cmaes:
      return make_cmaes(step, landscape, from);
    case Source::lshade:
      return std::make_unique<PopulationSearch>(
          landscape, PopulationSearch::Setting{.population = population.value_or(whole_batches(landscape, step.size)),
                                               .evaluations = step.allowance});
    case Source::separability_test: {
      Vector first = uniform_point(landscape);
      return std::make_unique<SeparabilityTest>(landscape, std::move(first), uniform_point(landscape));
    }
    default: {
      std::vector<Vector> points(whole_batches(landscape, step.size));
      for (Vector& point : points) point = uniform_point(landscape);
      return std::make_unique<Sample>(std::move(points));
    }
  }
}

std::unique_ptr<Method> blank_method(Source source, Landscape& landscape) {
  switch (source) {
    case Source::quasi_newton:
    case Source::sqp:
      return std::make_unique<LocalSearch>(landscape, Vector{}, 0);
    case Source::axis_search:
      return std::make_unique<AxisSearch>(landscape, Solution{}, 0);
    case Source::cmaes:
    case Source::lshade:
      return std::make_unique<PopulationSearch>(landscape);
    case Source::separability_test:
      return std::make_unique<SeparabilityTest>(landscape);
    default:
      return std::make_unique<Sample>();
  }
}

}  // namespace shoal::detail
