#include <shoal/apps/classifier.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/detail/functions/network.hpp>
#include <shoal/detail/kernel/random/philox.hpp>
#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>
#include <shoal/run.hpp>

#include "search_defaults.hpp"

namespace shoal::detail {
namespace {

constexpr double weight_limit = 10;
constexpr std::int64_t paper_evaluations = 20'000;
constexpr const char* paper_abc_limit = "1000";
// Parts of Philox's counter space that no search reaches.
constexpr std::uint32_t split_draws = 0xFFFF5B17;
constexpr std::uint32_t start_draws = 0xFFFF57A7;

// An input that no training row has becomes the constant 0.
Scale find_scale(const Dataset& data, std::span<const std::size_t> examples, std::size_t input) {
  std::vector<double> values;
  for (const std::size_t k : examples) {
    if (const double value = data.example(k)[input]; !std::isnan(value)) values.push_back(value + 0.0);  // no -0
  }
  if (values.empty()) return {};
  const auto median = values.begin() + (std::ssize(values) - 1) / 2;
  std::ranges::nth_element(values, median);
  const auto [lower, upper] = std::ranges::minmax(values);
  return {lower, upper, *median};
}

Problem network_problem(const Dataset& data, const Model& model, std::span<const std::size_t> examples) {
  auto entry = std::make_shared<CatalogueEntry>();
  entry->kind = FunctionKind::network;
  entry->integers = {static_cast<int>(model.scales.size()), model.hidden, static_cast<int>(model.schema.classes.size()),
                     static_cast<int>(examples.size())};
  entry->reals.reserve(examples.size() * model.scales.size());
  for (const std::size_t k : examples) {
    entry->integers.push_back(data.labels[k]);
    for (std::size_t i = 0; i < model.scales.size(); ++i) entry->reals.push_back(model.scales[i](data.example(k)[i]));
  }
  Problem problem;
  problem.name = "network";
  problem.bounds = Bounds::cube(static_cast<int>(model.weight_count()), -weight_limit, weight_limit);
  problem.objective.catalogue = std::move(entry);
  return problem;
}

Options with_training_defaults(Options options) {
  name_algorithm(options);
  if (!has_budget(options.stop)) options.stop.evaluations = paper_evaluations;
  if (options.algorithm == "abc") options.parameters.emplace("limit", paper_abc_limit);
  return options;
}

// Many inputs with weights from the whole box saturate a node, and a small change to one of them then does nothing.
std::vector<std::vector<double>> scaled_start(const TrainingTask& task) {
  Options sizing = task.options;
  sizing.ranks = nullptr;
  const Result planned = Run(task.problem, sizing).result();
  const auto node_size = static_cast<std::uint32_t>(task.model.scales.size() + 1);
  const double hidden_limit = weight_limit / std::sqrt(node_size);
  const int count = planned.algorithm == "auto" ? 1 : planned.population;  // auto begins with a local search
  std::vector<std::vector<double>> points(count, std::vector<double>(planned.dim));
  for (std::uint32_t k = 0; k < points.size(); ++k) {
    for (std::uint32_t j = 0; j < points[k].size(); ++j) {
      const double u = uniform<double>(philox({{j, k, start_draws, start_draws}}, key_of(planned.seed))[0]);
      points[k][j] = (2 * u - 1) * (j < task.model.hidden * node_size ? hidden_limit : weight_limit);
    }
  }
  return points;
}

Confusion confusion(const Dataset& data, const Model& model, std::span<const std::size_t> examples) {
  const std::size_t classes = model.schema.classes.size();
  Confusion result{{classes, std::vector<std::int64_t>(classes)}, std::ssize(examples)};
  for (const std::size_t k : examples) {
    const int predicted = model.classify(data.example(k));
    ++result.counts[data.labels[k]][predicted];
    result.wrong += predicted != data.labels[k];
  }
  return result;
}

}  // namespace

Split split_examples(std::size_t count, double train_percent, std::uint64_t seed) {
  if (!(train_percent > 0 && train_percent <= 100)) {
    throw InvalidInput("--train-percent " + number_text(train_percent) +
                       " is not allowed: it must be above 0 and at most 100");
  }
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  for (auto k = static_cast<std::uint32_t>(count); k > 1; --k) {
    const Words draw = philox({{k, split_draws, split_draws, split_draws}}, key_of(seed));
    std::swap(order[k - 1], order[(std::uint64_t{draw[0]} << 32 | draw[1]) % k]);
  }
  const auto nearest = static_cast<std::size_t>(std::ceil(static_cast<double>(count) * train_percent / 100 - 0.5));
  const auto cut = order.begin() + static_cast<std::ptrdiff_t>(std::min(std::max<std::size_t>(nearest, 1), count));
  return {{order.begin(), cut}, {cut, order.end()}};
}

std::optional<double> Confusion::error_percent() const {
  if (examples == 0) return std::nullopt;
  return 100 * static_cast<double>(wrong) / static_cast<double>(examples);
}

TrainingTask prepare_training(const Dataset& data, const Training& training, const Options& options) {
  if (training.hidden < 1 || training.hidden > max_hidden_nodes) {
    throw InvalidInput("--hidden " + std::to_string(training.hidden) + " is not allowed: it must be from 1 to " +
                       std::to_string(max_hidden_nodes));
  }
  TrainingTask task;
  Model& model = task.model;
  model.schema = data.schema;
  model.hidden = training.hidden;
  if (model.weight_count() > max_dimension) {
    throw InvalidInput("the network would have " + std::to_string(model.weight_count()) + " weights, and at most " +
                       std::to_string(max_dimension) + " are allowed; use fewer hidden nodes or features");
  }
  const std::size_t inputs = data.schema.input_count();
  task.split = split_examples(data.labels.size(), training.train_percent, options.seed);
  for (std::size_t i = 0; i < inputs; ++i) model.scales.push_back(find_scale(data, task.split.train, i));
  task.problem = network_problem(data, model, task.split.train);
  task.options = with_training_defaults(options);
  if (training.start == Start::scaled && options.guesses.empty()) task.options.guesses = scaled_start(task);
  return task;
}

TrainOutcome assess_training(const Dataset& data, const TrainingTask& task, Result search) {
  Model model = task.model;
  model.weights = search.best_position;
  if (std::ssize(model.weights) != model.weight_count())
    throw Error("the search ended before it had tried any weights");
  Confusion train = confusion(data, model, task.split.train);
  Confusion test = confusion(data, model, task.split.test);
  return {std::move(search), std::move(model), std::move(train), std::move(test)};
}

TrainOutcome train_classifier(const Dataset& data, const Training& training, const Options& options) {
  const TrainingTask task = prepare_training(data, training, options);
  return assess_training(data, task, minimize(task.problem, task.options));
}

}  // namespace shoal::detail
