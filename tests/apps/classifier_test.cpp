#include <testing.hpp>

#include <cmath>
#include <numeric>
#include <random>

#include <shoal/apps/classifier.hpp>
#include <shoal/detail/text/text.hpp>

#include "everywhere.hpp"

using namespace shoal::detail;
using namespace shoal::testing;

namespace {

// The class is the sign of x * y, which no line separates.
std::string quadrants(int rows) {
  std::mt19937 random(2);
  std::string text = "id,x,kind,y\n";
  for (int row = 0; row < rows; ++row) {
    const int x = (row % 2 == 0 ? 1 : -1) * static_cast<int>(20 + random() % 80);
    const int y = (row % 4 < 2 ? 1 : -1) * static_cast<int>(20 + random() % 80);
    text += "r" + std::to_string(row) + "," + std::to_string(x) + (x * y > 0 ? ",same," : ",other,") +
            std::to_string(y + 500) + "\n";
  }
  return text;
}

Dataset quadrant_data(int rows) { return make_dataset(parse_table(quadrants(rows), "q.csv"), {"kind", {"id"}}); }

// Says "same" where x > 0, whatever y is.
Model sign_model() {
  Model model = prepare_training(quadrant_data(8), {1, 100}, {}).model;
  model.scales[0] = {-100, 100, 50};
  model.weights = {0, 10, 0, 5, -10, -5, 10};
  return model;
}

std::string predicted(const std::string& text, const ColumnChoice& choice = {}, bool by_position = false) {
  const Model model = sign_model();
  std::vector<std::string> names;
  for (const int c : predict(model, parse_table(text, "new.csv"), choice, by_position).classes) {
    names.push_back(model.schema.classes[c]);
  }
  return joined(names, " ");
}

}  // namespace

TEST_CASE("the network objective follows the definition, with the same bits everywhere") {
  const Dataset data = quadrant_data(GENERATE(9, 70));
  const int hidden = GENERATE(2, 8);
  const TrainingTask task = prepare_training(data, {hidden, 100}, {});
  const int dim = task.problem.bounds.dim();
  REQUIRE(dim == hidden * 3 + 2 * (hidden + 1));
  std::mt19937 random(3);
  std::vector<double> coordinates(9L * dim);
  for (double& weight : coordinates) weight = static_cast<double>(random() % 2001) / 250 - 4;
  const shoal::Points points{coordinates, dim};
  const auto values = shoal::evaluate(task.problem, points);
  const auto logistic = [](double z) { return 1 / (1 + std::exp(-z)); };
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto w = points[k];
    double sum = 0;
    for (std::size_t row = 0; row < data.labels.size(); ++row) {
      const double x = task.model.scales[0](data.example(row)[0]);
      const double y = task.model.scales[1](data.example(row)[1]);
      for (int c = 0; c < 2; ++c) {
        const auto output = w.subspan(3 * hidden + c * (hidden + 1));
        double z = output[0];
        for (int h = 0; h < hidden; ++h) z += output[h + 1] * logistic(w[3 * h] + w[3 * h + 1] * x + w[3 * h + 2] * y);
        sum += std::pow(logistic(z) - (c == data.labels[row] ? 1 : 0), 2);
      }
    }
    CHECK(std::abs(values[k].value - sum / static_cast<double>(data.labels.size())) < 1e-13);
  }
  check_same_everywhere(task.problem);
}

TEST_CASE("the split is a seeded permutation") {
  const Split split = split_examples(150, 75, 1);
  CHECK(split.train.size() == 112);
  CHECK(split.test.size() == 38);
  std::vector<std::size_t> all = split.train;
  all.insert(all.end(), split.test.begin(), split.test.end());
  std::vector<std::size_t> rising(150);
  std::iota(rising.begin(), rising.end(), 0);
  CHECK(std::ranges::is_permutation(all, rising));
  CHECK(split_examples(150, 75, 1).train == split.train);
  CHECK(split_examples(150, 75, 2).train != split.train);
  CHECK(split_examples(2, 1, 1).train.size() == 1);
  CHECK_THROWS_WITH(split_examples(9, 0, 1), contains("above 0 and at most 100"));

  std::vector<int> times_tested(4);
  for (std::uint64_t seed = 0; seed < 4000; ++seed) ++times_tested[split_examples(4, 75, seed).test.at(0)];
  for (const int times : times_tested) CHECK(std::abs(times - 1000) < 120);
}

TEST_CASE("scales and fills come from the training rows alone") {
  Dataset data = quadrant_data(8);
  const Split split = split_examples(8, 75, 4);
  const std::vector<double> values{3, 1, NAN, 9, 2, 4};
  for (std::size_t k = 0; k < 6; ++k) data.values[2 * split.train[k]] = values[k];
  for (const std::size_t k : split.test) data.values[2 * k] = 1000;
  const Scale scale = prepare_training(data, {}, {.seed = 4}).model.scales[0];
  CHECK(scale(1) == -1);
  CHECK(scale(9) == 1);
  CHECK(scale(NAN) == -0.5);
  CHECK(scale(13) == 2);
  CHECK(Scale{5, 5, 5}(7) == 0);
  CHECK(Scale{-1e308, 1e308, 0}(1e308) == 1);
  CHECK_THROWS_WITH(prepare_training(data, {129}, {}), contains("from 1 to 128"));
}

TEST_CASE("the hidden nodes start with scaled weights, unless the paper's start is asked for") {
  const Dataset data = quadrant_data(8);
  const auto guesses = prepare_training(data, {2}, {.algorithm = "lshade"}).options.guesses;
  REQUIRE(guesses.size() == 18UL * 12);
  for (int j = 0; j < 12; ++j) {
    const double limit = j < 6 ? 10 / std::sqrt(3) : 10;
    const auto [least, most] = std::ranges::minmax(guesses, {}, [&](const auto& point) { return point[j]; });
    CHECK((least[j] >= -limit && least[j] < -0.9 * limit));
    CHECK((most[j] <= limit && most[j] > 0.9 * limit));
  }
  CHECK(prepare_training(data, {.start = Start::uniform}, {}).options.guesses.empty());
}

TEST_CASE("training learns the quadrants, and the saved model repeats its answers") {
  const Dataset data = quadrant_data(80);
  const TrainOutcome outcome = train_classifier(data, {}, {.algorithm = training_algorithm});
  CHECK(outcome.search.evaluations == 20'000);
  CHECK(outcome.test.examples == 20);
  CHECK(*outcome.test.error_percent() <= 10);
  CHECK(outcome.test.wrong == outcome.test.counts[0][1] + outcome.test.counts[1][0]);

  const Model saved = parse_model(model_json(outcome.model), "model.json");
  CHECK(saved.weights == outcome.model.weights);
  CHECK(model_json(saved) == model_json(outcome.model));
  const Predictions predictions = predict(saved, parse_table(quadrants(80), "q.csv"));
  CHECK(predictions.labelled == 80);
  CHECK(static_cast<std::int64_t>(predictions.wrong) == outcome.train.wrong + outcome.test.wrong);
}

TEST_CASE("options that name no algorithm train with L-SHADE, and auto starts from one point") {
  const Dataset data = quadrant_data(20);
  const TrainOutcome unnamed = train_classifier(data, {2}, {.stop = {.evaluations = 400}});
  CHECK(unnamed.search.algorithm == "lshade");
  CHECK(unnamed.model.weights ==
        train_classifier(data, {2}, {.algorithm = "lshade", .stop = {.evaluations = 400}}).model.weights);
  CHECK(prepare_training(data, {2}, {.algorithm = "auto"}).options.guesses.size() == 1);
}

TEST_CASE("the confusion matrix has the true classes down") {
  const Dataset data = make_dataset(parse_table("1,a\n2,a\n3,b\n", "t.csv"));
  shoal::Result always_b;
  always_b.best_position = {0, 0, -1, 0, 1, 0};
  const TrainOutcome outcome = assess_training(data, prepare_training(data, {1, 100}, {}), always_b);
  CHECK(outcome.train.counts == std::vector<std::vector<std::int64_t>>{{0, 2}, {0, 1}});
  CHECK(!outcome.test.error_percent());
}

TEST_CASE("predict finds the features by name or by position") {
  CHECK(predicted("y,note,x\n-7,p,7\n7,q,-7\n7,r,?\n") == "same other same");
  CHECK(predicted("7,-7\n-7,7\n") == "same other");
  CHECK(predicted("-7,7\n") == "other");
  CHECK(predicted("p,7,-7\nq,-7,7\n") == "same other");
  CHECK(predicted("p,7,other,-7\nq,-7,,7\n") == "same other");
  CHECK(predicted("7,-7,same\n-7,7,same\n", {.label = "3"}) == "same other");
  CHECK(predicted("a,b\n7,-7\n-7,7\n", {}, true) == "same other");
  CHECK_THROWS_WITH(predicted("a,b\n7,-7\n"), contains("no column named 'x'"));
  CHECK_THROWS_WITH(predicted("1,2,3,4,5\n"), contains("has 5 columns, but the model takes 2 features"));
  CHECK_THROWS_WITH(predicted("1,2,3,4,5\n", {.ignore = {"1"}}), contains("4 columns of features"));
}

TEST_CASE("a model of version 1 is read, and a damaged one refused") {
  const std::string whole = R"({"format": "shoal-classifier", "version": 1, "columns": 2,
    "label": {"column": 1, "name": ""}, "features": [{"column": 2, "name": "", "lower": 0, "upper": 10, "fill": 1}],
    "classes": ["low", "high"], "merged": {"1": "low"}, "hidden": 1, "weights": [0, 10, 5, -10, -5, 10]})";
  const Predictions predictions = predict(parse_model(whole, "m.json"), parse_table("1,4\n1,6\n1,?\n", "t.csv"));
  CHECK(predictions.classes == std::vector{0, 1, 0});
  CHECK(predictions.wrong == 1);
  CHECK(predictions.missing == 1);

  const auto with = [&](const std::string& from, const std::string& to) {
    return parse_model(std::string(whole).replace(whole.find(from), from.size(), to), "m.json");
  };
  CHECK_THROWS_WITH(with("]}", ""), contains("not complete JSON, as it ends too early"));
  CHECK_THROWS_WITH(with("\"hidden\": 1", "\"hidden\": one"), contains("from 'one,"));
  CHECK_THROWS_WITH(with("shoal-", ""), contains("not a model"));
  CHECK_THROWS_WITH(with("\"version\": 1", "\"version\": 3"), contains("use a newer shoal"));
  CHECK_THROWS_WITH(with("[0, ", "["), contains("\"weights\" must be 6 numbers, not 5"));
  CHECK_THROWS_WITH(with("[0, ", "[null, "), contains("a list of numbers"));
  CHECK_THROWS_WITH(with("\"hidden\": 1", "\"hidden\": 129"), contains("from 1 to 128"));
  CHECK_THROWS_WITH(with("\"column\": 2", "\"column\": 3"), contains("from 1 to 2"));
  CHECK_THROWS_WITH(with("\"fill\"", "\"full\""), contains("\"fill\" must be a number"));
  CHECK_THROWS_AS(parse_model("[1]", "m.json"), shoal::InvalidInput);
}

TEST_CASE("ABC reaches the expected test errors on the UCI files", "[uci]") {
  struct Case {
    std::string file;
    ColumnChoice columns;
    std::size_t rows, features, classes, missing;
    double reference_error;  // the mean of 30 runs of another implementation
    int runs;                // enough for a standard error of about one point
  };
  const std::vector<Case> cases = {
      {"balance-scale.data", {"1"}, 625, 4, 3, 0, 10.6, 4},
      {"breast-cancer-wisconsin.data", {.ignore = {"1"}}, 699, 9, 2, 16, 3.9, 3},
      {"glass.data", {{}, {"1"}, {parse_merge("window=1,2,3,4"), parse_merge("other=5,6,7")}}, 214, 9, 2, 0, 9.9, 8},
      {"iris.data", {}, 150, 4, 3, 0, 3.6, 8},
      {"wine.data", {"1"}, 178, 13, 3, 0, 5.3, 30},
  };
  const auto folder = reference_data("uci");
  for (const Case& known : cases) {
    CAPTURE(known.file);
    const Dataset data = make_dataset(read_table(folder / known.file), known.columns);
    CHECK(data.rows_read == known.rows);
    CHECK(data.schema.features.size() == known.features);
    CHECK(data.schema.classes.size() == known.classes);
    CHECK(data.missing == known.missing);
    double total = 0;
    for (int seed = 1; seed <= known.runs; ++seed) {
      const shoal::Options options{.algorithm = training_algorithm, .seed = static_cast<std::uint64_t>(seed)};
      total += *train_classifier(data, {}, options).test.error_percent();
    }
    CHECK(total / known.runs <= known.reference_error + 3);
  }
}
