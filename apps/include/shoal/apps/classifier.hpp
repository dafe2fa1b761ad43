// Trains a perceptron with one hidden layer by searching its weights.
// Basturk, Akay, "Performance analysis of the coarse-grained parallel model of the artificial bee colony algorithm",
// 2013. The paper leaves scaling, activation and bounds open; docs/classifier.md gives ours.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <shoal/apps/dataset.hpp>
#include <shoal/apps/model.hpp>
#include <shoal/options.hpp>
#include <shoal/problem.hpp>
#include <shoal/result.hpp>

namespace shoal::detail {

struct Training {
  int hidden = 5;
  double train_percent = 75;
};

// Indices of examples.
struct Split {
  std::vector<std::size_t> train;
  std::vector<std::size_t> test;
};

// Shuffles by the seed, the same way everywhere, and trains on the first rows.
Split split_examples(std::size_t count, double train_percent, std::uint64_t seed);

struct TrainingTask {
  Split split;
  Model model;  // without weights
  Problem problem;
};

struct Confusion {
  std::vector<std::vector<std::int64_t>> counts;  // by true class, then by predicted class
  std::int64_t examples = 0;
  std::int64_t wrong = 0;

  std::optional<double> error_percent() const;  // nothing without examples
};

struct TrainOutcome {
  Result search;  // its best value is the mean squared error on the training rows
  Model model;
  Confusion train;
  Confusion test;
};

// The paper's algorithm, for callers who name none.
inline constexpr const char* training_algorithm = "abc";

// Fills in the paper's budget, and its limit for ABC, where `options` has none.
Options with_training_defaults(Options options);

// The two halves of train_classifier, for callers who run the search themselves.
TrainingTask prepare_training(const Dataset& data, const Training& training, std::uint64_t seed);
TrainOutcome assess_training(const Dataset& data, const TrainingTask& task, Result search);

// The whole application, with the defaults above. The split takes the search's seed.
TrainOutcome train_classifier(const Dataset& data, const Training& training, const Options& options);

}  // namespace shoal::detail
