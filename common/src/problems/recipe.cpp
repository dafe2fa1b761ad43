#include "recipe.hpp"

#include <utility>

#include <shoal/detail/functions/test_functions.hpp>

#include "cec2022.hpp"
#include "constants.hpp"
#include "number_file.hpp"
#include "seeded_stream.hpp"

namespace shoal::detail {
namespace {

using Kind = FunctionKind;
using Folder = std::optional<std::filesystem::path>;

constexpr const char* suites_are_shifted = "the suite has shifts of its own";

Bounds plus_or_minus(double size) { return {{-size}, {size}}; }

bool box_holds_box(const Bounds& outer, const Bounds& inner) {
  return box_holds(outer, inner.lower) && box_holds(outer, inner.upper);
}

double minimiser_coordinate(Kind kind, int j) {
  switch (kind) {
    case Kind::hgbat:
    case Kind::penalized:
      return -1;
    case Kind::rosenbrock:
    case Kind::penalized2:
      return 1;
    case Kind::schwefel_2_26:
      return schwefel_optimum;
    case Kind::dixon_price:
      return pow(2.0, pow<double>(2, -j) - 1);
    default:
      return 0;
  }
}

Instance test_instance(Kind kind, const Bounds& bounds) {
  const int dim = bounds.dim();
  Instance instance{{}, for_each_coordinate(dim, [&](int j) { return minimiser_coordinate(kind, j); }), 0.0};
  instance.entry.kind = kind;
  instance.entry.noisy = kind == Kind::quartic;
  if (kind == Kind::bent_cigar) instance.entry.reals = bent_cigar_weights(dim);
  if (kind == Kind::elliptic) instance.entry.reals = elliptic_weights(dim);
  if (kind == Kind::griewank) instance.entry.reals = griewank_frequencies(dim);
  // Its terms turn negative just beyond this range.
  if (kind == Kind::schwefel_2_26 && !box_holds_box(Bounds::cube(dim, -525, 666), bounds)) instance.minimum.reset();
  return instance;
}

Recipe test_recipe(const char* name, Kind kind, double box, const char* summary) {
  Recipe recipe{name, summary, plus_or_minus(box)};
  if (kind == Kind::euclidean) recipe.default_dim = 2;
  if (kind == Kind::rosenbrock) recipe.min_dim = 2;
  if (kind == Kind::schwefel_2_26) recipe.why_not_shifted = "it falls below its minimum outside its box";
  recipe.build = [kind](const Bounds& bounds, const Folder&) { return test_instance(kind, bounds); };
  return recipe;
}

Recipe spring_recipe() {
  Recipe recipe{
      "spring", "Weight of a tension/compression spring, under four constraints", {{0.05, 0.25, 2}, {2, 1.3, 15}}};
  recipe.default_dim = 3;
  recipe.only_dims = {3};
  recipe.why_not_shifted = "its variables are physical sizes";
  recipe.build = [box = recipe.box](const Bounds& bounds, const Folder&) {
    Instance instance{{}, {0.051689061, 0.356717736, 11.288966}, std::nullopt};
    instance.entry.kind = Kind::spring;
    if (box_holds_box(box, bounds)) instance.minimum = 0.01266523;
    return instance;
  };
  return recipe;
}

Recipe cec2008_recipe(int number, Kind kind, double box, double bias, const std::string& file,
                      const std::string& title) {
  Recipe recipe = test_recipe("", kind, box, "");
  recipe.name = "cec2008_f" + std::to_string(number);
  recipe.summary = "CEC 2008: shifted " + title;
  recipe.default_dim = 100;
  recipe.max_dim = 1000;
  recipe.why_not_shifted = suites_are_shifted;
  recipe.takes_data = true;
  recipe.build = [=](const Bounds& bounds, const Folder& data) {
    const int dim = bounds.dim();
    Instance instance = test_instance(kind, bounds);
    CatalogueEntry& entry = instance.entry;
    entry.kind = Kind::cec2008;
    entry.integers = {static_cast<std::int32_t>(kind)};
    entry.reals.push_back(bias);
    entry.shift = data ? NumberFile(*data, file + "_shift_func_data.txt").first_numbers(dim)
                       : SeededStream(SeededStream::Use::cec2008, number).inner_point(Bounds::cube(dim, -box, box));
    entry.plain_optimum = std::exchange(instance.minimiser, entry.shift);
    instance.minimum = bias;
    return instance;
  };
  return recipe;
}

Recipe cec2022_recipe(int number) {
  Recipe recipe{"cec2022_f" + std::to_string(number), std::string("CEC 2022: ") + cec2022_summary(number),
                plus_or_minus(cec2022_box)};
  recipe.default_dim = 10;
  recipe.only_dims = cec2022_dimensions(number);
  recipe.why_not_shifted = suites_are_shifted;
  recipe.takes_data = true;
  recipe.build = [number](const Bounds& bounds, const Folder& data) {
    Cec2022Function function = cec2022_function(number, bounds.dim(), data);
    return Instance{std::move(function.entry), std::move(function.minimiser), function.minimum};
  };
  return recipe;
}

std::vector<Recipe> all_recipes() {
  std::vector<Recipe> all = {
      test_recipe("sphere", Kind::sphere, 100, "Sum of squares"),
      test_recipe("euclidean", Kind::euclidean, 100, "Distance from the origin"),
      test_recipe("rosenbrock", Kind::rosenbrock, 100, "A narrow curved valley"),
      test_recipe("rastrigin", Kind::rastrigin, 5.12, "A bowl with a regular grid of local minima"),
      test_recipe("griewank", Kind::griewank, 100, "A wide bowl with ripples that couple the variables"),
      test_recipe("ackley", Kind::ackley, 30, "A rippled plain around one deep funnel"),
      test_recipe("schwefel_2_21", Kind::schwefel_2_21, 100, "The largest absolute coordinate"),
      test_recipe("schwefel_2_22", Kind::schwefel_2_22, 10, "Sum plus product of absolute coordinates"),
      test_recipe("schwefel_2_26", Kind::schwefel_2_26, 500, "Deceptive: the best minima lie far apart"),
      test_recipe("bent_cigar", Kind::bent_cigar, 100, "A quadratic with one flat direction"),
      test_recipe("elliptic", Kind::elliptic, 100, "A quadratic with weights from 1 to a million"),
      test_recipe("hgbat", Kind::hgbat, 100, "A sharp curved groove"),
      test_recipe("step", Kind::step, 100, "A bowl of flat steps"),
      test_recipe("quartic", Kind::quartic, 1.28, "Weighted fourth powers plus uniform noise"),
      test_recipe("dixon_price", Kind::dixon_price, 10, "A valley that chains each variable to the next"),
      test_recipe("penalized", Kind::penalized, 50, "Sine ripples inside steep walls"),
      test_recipe("penalized2", Kind::penalized2, 50, "Faster sine ripples inside steep walls"),
      spring_recipe(),
      cec2008_recipe(1, Kind::sphere, 100, -450, "sphere", "sphere"),
      cec2008_recipe(2, Kind::schwefel_2_21, 100, -450, "schwefel", "Schwefel 2.21"),
      cec2008_recipe(3, Kind::rosenbrock, 100, 390, "rosenbrock", "Rosenbrock"),
      cec2008_recipe(4, Kind::rastrigin, 5, -330, "rastrigin", "Rastrigin"),
      cec2008_recipe(5, Kind::griewank, 600, -180, "griewank", "Griewank"),
      cec2008_recipe(6, Kind::ackley, 32, -140, "ackley", "Ackley"),
  };
  for (int number = 1; number <= cec2022_function_count; ++number) all.push_back(cec2022_recipe(number));
  return all;
}

}  // namespace

const std::vector<Recipe>& recipes() {
  static const std::vector<Recipe> all = all_recipes();
  return all;
}

bool box_holds(const Bounds& box, const std::vector<double>& point) {
  for (int j = 0; j < box.dim(); ++j) {
    if (point[j] < box.lower[j] || point[j] > box.upper[j]) return false;
  }
  return true;
}

}  // namespace shoal::detail
