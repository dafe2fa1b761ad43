// The command's parts, called directly.
#include <fcntl.h>
#include <unistd.h>

#include <bit>
#include <cmath>
#include <limits>
#include <random>
#include <set>

#include <shoal/detail/text/excerpt.hpp>
#include <shoal/detail/text/json_writer.hpp>
#include <shoal/errors.hpp>
#include <shoal/json.hpp>
#include <shoal/listing.hpp>

#include "flags/values.hpp"
#include "output/result_text.hpp"
#include "program.hpp"
#include "verify/verify.hpp"

using namespace shoal;
using namespace shoal::cli;
using testing::parse_json;

namespace {

template <class Value>
Value read(const char* text) {
  Value value{};
  read_value(text, value);
  return value;
}

// Keeps the report, with its word FAILED, out of the test's own output.
testing::Finished verify(const Runner& runner) {
  Flags flags("shoal verify", "", testing::words("--algorithm pso --dim 3 --backend seq --isa scalar"));
  const testing::TemporaryFolder folder;
  const std::filesystem::path report = folder.write("report", "");
  std::fflush(stdout);
  const int own_output = dup(STDOUT_FILENO);
  const int file = open(report.c_str(), O_WRONLY);
  dup2(file, STDOUT_FILENO);
  const int status = verify_with(flags, runner);
  dup2(own_output, STDOUT_FILENO);
  close(own_output);
  close(file);
  return {status, testing::read_file(report), ""};
}

}  // namespace

TEST_CASE("whole numbers are read exactly or refused") {
  CHECK(read<int>("1e6") == 1'000'000);
  CHECK(read<int>("2.5E3") == 2500);
  CHECK(read<int>("+010") == 10);
  CHECK(read<int>("-3") == -3);
  CHECK(read<int>("30.0") == 30);
  CHECK(read<int>("100e-2") == 1);
  CHECK(read<std::int64_t>("9007199254740993") == 9'007'199'254'740'993);
  CHECK(read<std::uint64_t>("1.8446744073709551615e19") == std::numeric_limits<std::uint64_t>::max());
  for (const char* text : {"", "x", "1.5", "1e-1", "2147483648", "1e10", "1e999", "0x10", "1,000", "1.000", "5 5",
                           "--5", "+-5", ".", "e5", "1e", ".-5e1", "nan", "inf"}) {
    INFO(text);
    CHECK_THROWS_AS(read<int>(text), InvalidInput);
  }
  CHECK_THROWS_WITH(read<std::uint64_t>("-1"), "'-1' is not a whole number from 0 to 18446744073709551615");
  CHECK_THROWS_AS(read<std::uint64_t>("18446744073709551616"), InvalidInput);
}

TEST_CASE("bounds and lists are read") {
  const auto bounds = read<Bounds>("-5:5, 1e-3 : 2");
  CHECK(bounds.lower == std::vector{-5.0, 1e-3});
  CHECK(bounds.upper == std::vector{5.0, 2.0});
  for (const char* text : {"5", "-5,5", "1:2:3", "1:", "1:2,", "0,5:1,5"})
    CHECK_THROWS_AS(read<Bounds>(text), InvalidInput);
  CHECK(read<std::vector<int>>("0,2") == std::vector{0, 2});
  CHECK_THROWS_AS(read<std::vector<double>>("1,,2"), InvalidInput);
}

TEST_CASE("JSON numbers read back as the same bits") {
  std::mt19937_64 random(1);
  std::vector<double> values{0.0, -0.0, 405, 1e22, 123456789012345680000.0, 5e-324, std::numeric_limits<double>::max()};
  while (values.size() < 300) {
    if (const auto value = std::bit_cast<double>(random()); std::isfinite(value)) values.push_back(value);
  }
  for (const double value : values) {
    Result result;
    result.best_value = value;
    const double back = std::strtod(parse_json(to_json(result)).at("best_value").c_str(), nullptr);
    REQUIRE(std::bit_cast<std::uint64_t>(back) == std::bit_cast<std::uint64_t>(value));
  }
}

TEST_CASE("JSON keeps text as text, and has null for what is not finite") {
  Result result;
  result.problem = "a \"b\" \\ \n\t\x01 é€😀";
  result.kernels = "\xff \xc0\x80 \xed\xa0\x80 \xe2\x82";
  result.seed = std::numeric_limits<std::uint64_t>::max();
  result.best_value = std::nan("");
  result.best_position = {1.5, std::numeric_limits<double>::infinity()};
  result.evaluations_to = {7, std::nullopt};
  CHECK(to_json(result).find('\n') == std::string::npos);
  const testing::Fields fields = parse_json(to_json(result));
  CHECK(fields.at("problem") == result.problem);
  CHECK(fields.at("kernels") == "\uFFFD \uFFFD\uFFFD \uFFFD\uFFFD\uFFFD \uFFFD\uFFFD");
  CHECK(fields.at("seed") == "18446744073709551615");
  CHECK(fields.at("best_value") == "null");
  CHECK(fields.at("error") == "null");
  CHECK(fields.at("best_position") == "[1.5,null]");
  CHECK(fields.at("evaluations_to") == "[7,null]");
  CHECK_FALSE(parse_json(to_json(result, false)).contains("best_position"));
}

TEST_CASE("several runs are summed up") {
  CHECK(spread_text({4, 1, 1, 2}) == "best 1, median 1.5, mean 2, worst 4, standard deviation 1.4142136");
  CHECK(spread_text({1, 3, 2}, true) == "best 3, median 2, mean 2, worst 1, standard deviation 1");
}

TEST_CASE("verify fails on one changed bit, in any part of an outcome") {
  const auto change = GENERATE(
      as<void (*)(Outcome&)>{},  //
      [](Outcome& o) { o.result.best_value = std::nextafter(o.result.best_value, 1e9); },
      [](Outcome& o) { o.result.best_position[2] = std::nextafter(o.result.best_position[2], 1e9); },
      [](Outcome& o) { o.result.violation = -o.result.violation; }, [](Outcome& o) { ++o.result.evaluations; },
      [](Outcome& o) { ++o.result.iterations; }, [](Outcome& o) { o.result.found_by = "sqp"; },
      [](Outcome& o) { o.state.arrays.begin()->second.back() ^= std::byte{1}; },
      [](Outcome& o) { o.state.arrays.erase(o.state.arrays.begin()); }, [](Outcome& o) { o.state.arrays["surplus"]; },
      [](Outcome&) { throw Error("a kernel failed"); });
  int calls = 0;
  const testing::Finished finished = verify([&](const Problem& problem, const Options& options) {
    Outcome outcome = run_to_outcome(problem, options);
    if (++calls == 4) change(outcome);  // the second case, away from the reference
    return outcome;
  });
  CHECK(finished.status == 1);
  CHECK_THAT(finished.out, testing::contains("FAILED: 1 of 4") && testing::contains("shoal run --problem spring"));
}

TEST_CASE("verify passes when nothing is changed") { CHECK(verify(run_to_outcome).status == 0); }

TEST_CASE("verify's cases take every algorithm through every size and form") {
  for (const AlgorithmInfo& algorithm : algorithms()) {
    if (algorithm.name == "auto") continue;
    const std::vector<VerifyCase> cases = verify_cases({}, algorithm.name == "cmaes", 1);
    const auto has = [&](const auto& condition) {
      return std::ranges::any_of(
          cases, [&](const VerifyCase& one) { return one.subject() == algorithm.name && condition(one, one.options); });
    };
    for (const int dim : {1, 2, 31, 33, 1000}) {
      INFO(algorithm.name << " at D = " << dim);
      for (const int population : {0, 33, 1025}) {
        CHECK(has([&](const VerifyCase& one, const Options& options) {
          return one.dim == dim &&
                 options.population == (population > 0 ? population : algorithm.min_population * options.islands.count);
        }));
      }
      for (const Precision precision : {Precision::f64, Precision::f32}) {
        for (const bool islands : {false, true}) {
          CHECK(has([&](const VerifyCase& one, const Options& options) {
            return one.dim == dim && options.precision == precision && (options.islands.count > 1) == islands;
          }));
        }
      }
    }
    for (const std::string problem : {"formula", "quartic", "spring", "rastrigin", "cec2022"}) {
      CHECK(has([&](const VerifyCase& one, const Options&) { return one.problem.starts_with(problem); }));
    }
    for (const bool islands : {false, true}) {
      CHECK(has([&](const VerifyCase&, const Options& options) {
        return options.stop.evaluations && (options.islands.count > 1) == islands;
      }));
    }
  }
}

TEST_CASE("verify's brief cases take cmaes through every dimension, and cross through every algorithm") {
  std::map<std::string, std::set<Precision>> precisions;
  std::set<int> dims;
  std::set<int> islands;
  std::set<std::string> crossed{"auto"};
  for (const VerifyCase& one : verify_cases({}, false, 1)) {
    precisions[one.subject()].insert(one.options.precision);
    if (one.subject() == "cross") crossed.insert(one.options.algorithm);
    if (one.subject() != "cmaes") continue;
    dims.insert(one.dim);
    islands.insert(one.options.islands.count);
  }
  for (const char* subject : {"cmaes", "auto", "polish", "cross"}) CHECK(precisions[subject].size() == 2);
  CHECK(dims == std::set{1, 2, 3, 10, 20, 30, 31, 33, 1000});
  CHECK((islands.contains(1) && islands.size() > 1));
  CHECK(crossed.size() == algorithms().size());
}

TEST_CASE("the command line of a verify case repeats it") {
  const CaseFilter filter{
      .algorithms = {"pso", "auto", "polish", "cross"}, .problems = {}, .dims = {2}, .precisions = {}};
  for (const VerifyCase& one : verify_cases(filter, false, 1)) {
    const std::string line = one.command_line(reference_place());
    INFO(line);
    const Result result = run_to_outcome(one.make_problem(), one.options).result;
    CHECK(testing::outcome(testing::run_shoal(line.substr(line.find("run")) + " --json").json()) ==
          testing::outcome(parse_json(to_json(result))));
  }
}

TEST_CASE("a message never cuts a user's text inside a character") {
  CHECK(shoal::detail::excerpt("a\xC3\xA9z", 2) == "'a...'");
  CHECK(shoal::detail::excerpt("a\xC3\xA9z", 3) == "'a\xC3\xA9...'");
}
