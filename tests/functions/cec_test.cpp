#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/errors.hpp>
#include <shoal/problem.hpp>

#include "../../common/src/problems/cec2022.hpp"
#include "../../common/src/problems/seeded_stream.hpp"
#include "direct.hpp"
#include "testing.hpp"

namespace {

using shoal::builtin_problem;
using shoal::Problem;
using shoal::testing::contains;
using shoal::testing::evaluate_directly;
using shoal::testing::numbers_in;
using shoal::testing::reference_data;
using shoal::testing::repeated;
using shoal::testing::TemporaryFolder;
using shoal::testing::value_at;
using std::numbers::e;
using std::numbers::pi;

Problem from_folder(const std::string& name, int dim, const std::filesystem::path& folder) {
  return builtin_problem(name, {.dim = dim, .data = folder});
}

std::string cec2022_name(int number) { return "cec2022_f" + std::to_string(number); }

// A function at D = 10 with no shift, the identity matrix and a reversing shuffle.
Problem reversing_hybrid(int number) {
  const TemporaryFolder folder;
  std::string identity;
  for (int row = 0; row < 10; ++row) identity += repeated("0 ", row) + "1 " + repeated("0 ", 9 - row) + "\n";
  folder.write("shift_data_" + std::to_string(number) + ".txt", repeated("0 ", 10));
  folder.write("M_" + std::to_string(number) + "_D10.txt", identity);
  folder.write("shuffle_data_" + std::to_string(number) + "_D10.txt", "10 9 8 7 6 5 4 3 2 1");
  return from_folder(cec2022_name(number), 10, folder.path());
}

// A function at D = 2 with the same matrix for every component.
Problem planar(int number, const std::string& shifts, const std::string& matrix = "1 0\n0 1\n") {
  const TemporaryFolder folder;
  folder.write("shift_data_" + std::to_string(number) + ".txt", shifts);
  folder.write("M_" + std::to_string(number) + "_D2.txt", number > 8 ? repeated(matrix, 6) : matrix);
  return from_folder(cec2022_name(number), 2, folder.path());
}

Approx near(double value) { return Approx(value).epsilon(1e-13); }

double squared_sine(double x) { return std::sin(x) * std::sin(x); }

}  // namespace

TEST_CASE("CEC 2022 F1 to F5 meet hand-worked values") {
  // z = (1 2; 3 4) (1, -1) = (-1, -1), and t = -1.5.
  CHECK(value_at(planar(1, "4 5 99", "1 2\n3 4"), {5, 4}) == near(300 + 2 + 2.25 + 5.0625));
  CHECK(value_at(planar(2, "0 0"), {100 / 2.048, 200 / 2.048}) == near(400 + 101));
  CHECK(value_at(planar(3, "1 1", "unused"), {1, 33}) == near(600 + 32 * std::pow(1 + squared_sine(100), 2)));
  CHECK(value_at(planar(4, "0 0"), {50 / 5.12, 0}) == near(800 + 20.25));
  CHECK(value_at(planar(5, "0 0"), {2, 1}) == near(900 + 1 + 0.25 * (1 + 10 * squared_sine(1.5 * pi + 1)) + 0.125));
}

TEST_CASE("CEC 2022 hybrids meet hand-worked values") {
  // Bent cigar at (2, 1, 0, 0), HGBat at u = 0 and Rastrigin at (0.5, 0).
  CHECK(value_at(reversing_hybrid(6), {0, 50 / 5.12, 20, 20, 20, 20, 0, 0, 1, 2}) ==
        near(1800 + 4 + 1e6 + 0.5 + 20.25));
  // HGBat at u = 0.6, Ackley at (1, 1), and Schaffer F7 on the first two shuffled coordinates, not on its own.
  CHECK(value_at(reversing_hybrid(7), {77, 77, 0, 0, 0, 1, 1, 0, 0, 32}) ==
        near(2000 + 0.48 + 0.78 + 0.5 + 20 - 20 * std::exp(-0.2) + 32 * std::pow(1 + squared_sine(100), 2)));
  // Katsuura with T(0.25) = 0.25, HappyCat at u = 0, Griewank-Rosenbrock at u = (0, 1), Schwefel at u = -600.
  const double katsuura = 10.0 / 9 * (std::pow(1.5, 10 / std::pow(3, 1.2)) - 1);
  const double griewank_rosenbrock = (101 * 101 + 100 * 100) / 4000.0 - std::cos(101) - std::cos(100) + 2;
  CHECK(value_at(reversing_hybrid(8), {0, 0, -102.09687462275036, 0, -20, 20, 20, 0, 5, 0}) ==
        near(2200 + katsuura + std::pow(2, 0.25) + 0.5 + griewank_rosenbrock + 418.9828872724338 + 400 * std::sin(20) +
             1));
}

TEST_CASE("CEC 2022 compositions blend their components by distance") {
  // Every centre is at the origin, so the weights differ by sigma alone.
  const auto blend = [](double distance, const std::vector<double>& sigmas, const std::vector<double>& values) {
    double weighted = 0;
    double weights = 0;
    for (std::size_t c = 0; c < sigmas.size(); ++c) {
      const double weight = std::exp(-distance / (4 * sigmas[c] * sigmas[c]));
      weighted += weight * values[c];
      weights += weight;
    }
    return weighted / weights;
  };
  const auto f9_values = [](double y) {
    return std::vector{100 * std::pow(0.02048 * y, 2), 200 + y * y, 300.0, 100 + 1e-6 * y * y, 400 + y * y};
  };
  const Problem f9 = planar(9, repeated("0 0\n", 5));
  CHECK(value_at(f9, {0, 10}) == near(2300 + blend(100, {10, 20, 30, 40, 50}, f9_values(10))));
  // So far away that every weight underflows.
  const std::vector<double> far = f9_values(1e4);
  CHECK(value_at(f9, {0, 1e4}) == near(2300 + std::accumulate(far.begin(), far.end(), 0.0) / 5));

  const double schaffer = 2 * (0.5 + (squared_sine(5) - 0.5) / (1.025 * 1.025));
  const double schwefel = 418.9828872724338 - 470.9687462275036 * std::sin(std::sqrt(470.9687462275036));
  const double griewank = 1 + 900.0 / 4000 - std::cos(30 / std::sqrt(2));
  const double rastrigin = 0.256 * 0.256 - 10 * std::cos(0.512 * pi) + 10;
  CHECK(value_at(planar(11, repeated("0 0\n", 5)), {0, 5}) ==
        near(2600 + blend(25, {20, 20, 30, 30, 20},
                          {5e-4 * schaffer, schwefel + 200, 10 * griewank + 300, 100 * 0.1024 * 0.1024 + 400,
                           10 * rastrigin + 200})));

  const Problem f10 = planar(10, "0 0\n10 10\n-20 5\n");
  CHECK(value_at(f10, {10, 10}) == 2400 + 200);
  CHECK(evaluate_directly<float>(f10, {-20, 5}).value == 2400 + 100);
}

TEST_CASE("generated suite data has its minimum where it says") {
  for (int number = 1; number <= shoal::detail::cec2022_function_count; ++number) {
    for (const int dim : shoal::detail::cec2022_dimensions(number)) {
      INFO("F" << number << " in dimension " << dim);
      const Problem problem = builtin_problem(cec2022_name(number), {.dim = dim});
      std::vector<double> x = shoal::detail::cec2022_function(number, dim, std::nullopt).minimiser;
      CHECK(value_at(problem, x) == problem.optimum.value());
      CHECK(evaluate_directly<float>(problem, x).value == *problem.optimum);
      x[1] += 0.5;
      CHECK(value_at(problem, x) > *problem.optimum);
    }
  }
  for (int number = 1; number <= 6; ++number) {
    const Problem problem = builtin_problem("cec2008_f" + std::to_string(number));
    CHECK(value_at(problem, problem.objective.catalogue->shift) == problem.optimum.value());
  }
}

TEST_CASE("generated matrices are orthogonal, and shuffles are permutations") {
  constexpr int dim = 20;
  shoal::detail::SeededStream stream(shoal::detail::SeededStream::Use::cec2022_matrix, 1);
  const std::vector<double> matrix = stream.orthogonal_matrix(dim);
  double worst = 0;
  for (int i = 0; i < dim; ++i) {
    for (int k = 0; k < dim; ++k) {
      const auto row = matrix.begin() + i * dim;
      worst = std::max(worst, std::abs(std::inner_product(row, row + dim, &matrix[k * dim], i == k ? -1.0 : 0.0)));
    }
  }
  CHECK(worst < 1e-12);
  std::vector<int> rising(dim);
  std::iota(rising.begin(), rising.end(), 0);
  const std::vector<int> shuffle = stream.permutation(dim);
  CHECK(shuffle != rising);
  CHECK(std::ranges::is_permutation(shuffle, rising));
}

// Recorded values, not derived ones: stored results rest on this data staying as it is.
TEST_CASE("seeded data never changes") {
  const std::vector<double> origin(10);
  CHECK(value_at(builtin_problem("sphere", {.dim = 10, .shift = 1}), origin) == near(18005.435743687394));
  CHECK(value_at(builtin_problem("cec2008_f1", {.dim = 10}), origin) == near(22536.560174110447));
  CHECK(value_at(builtin_problem("cec2022_f8"), origin) == near(2559.6201865815196));
}

TEST_CASE("CEC 2008 shifts and biases the test functions") {
  const TemporaryFolder folder;
  const auto value = [&](int number, const std::string& file, const std::vector<double>& x) {
    folder.write(file + "_shift_func_data.txt", "1 -2 3\n");
    const Problem problem = from_folder("cec2008_f" + std::to_string(number), 2, folder.path());
    CHECK(problem.data_source == "official");
    return value_at(problem, x);
  };
  CHECK(value(1, "sphere", {4, 2}) == 25 - 450);
  CHECK(value(2, "schwefel", {-4, 2}) == 5 - 450);
  CHECK(value(3, "rosenbrock", {2, 0}) == 101 + 390);
  CHECK(value(4, "rastrigin", {1.5, -2}) == 20.25 - 330);
  CHECK(value(5, "griewank", {1 + pi, -2}) == near(pi * pi / 4000 + 2 - 180));
  CHECK(value(6, "ackley", {1.5, -2.5}) == near(20 - 20 * std::exp(-0.1) - 1 / e + e - 140));
}

TEST_CASE("data files are read however they were saved") {
  std::string little_endian = "\xFF\xFE";
  std::string big_endian = "\xFE\xFF";
  for (const char c : std::string("1 2\r\n3 4\r\n")) {
    little_endian += {c, '\0'};
    big_endian += {'\0', c};
  }
  for (const std::string& matrix :
       std::vector<std::string>{"\xEF\xBB\xBF 1 2\r\n3 4\r\n", "1\t2\r3\t4", "\n  1.0e+000  +2.\n \n3 .4E1 \n\n",
                                "1.0e+00 2.0e+00\n3.0e+00 4.0e+00", little_endian, big_endian}) {
    CHECK(value_at(planar(1, "4 5", matrix), {5, 4}) == 309.3125);
  }
}

TEST_CASE("a bad data file is refused with its name and the cause") {
  CHECK_THROWS_AS(planar(1, ""), shoal::InvalidInput);
  CHECK_THROWS_WITH(planar(1, ""), contains("shift_data_1.txt' is too short: it has 0 lines"));
  CHECK_THROWS_WITH(planar(1, "\n4\n5\n"), contains("line 2 has 1 numbers and needs 2"));
  CHECK_THROWS_WITH(planar(10, "0 0\n1 1\n"), contains("has 2 lines of numbers and needs at least 3"));
  CHECK_THROWS_WITH(planar(1, "4,5 5,5"), contains("'4,5' on line 1"));
  CHECK_THROWS_WITH(planar(1, "4 5", "1 2\r\n3 nan"), contains("M_1_D2.txt' has 'nan' on line 2"));
  CHECK_THROWS_WITH(planar(1, "4 5", "1 2\n"), contains("M_1_D2.txt' is too short"));
  CHECK_THROWS_WITH(planar(1, "4 5", "1 2 3\n4 5 6\n"), contains("3 numbers on line 1"));
  CHECK_THROWS_WITH(planar(1, "4.0e+001 5.0e+00"), contains("cut short"));
  CHECK_THROWS_WITH(planar(1, "\x1B[2J"), contains("'?[2J'"));
  CHECK_THROWS_WITH(planar(1, std::string(5 << 20, ' ')), contains("the limit is"));

  const TemporaryFolder folder;
  CHECK_THROWS_WITH(from_folder("cec2022_f6", 10, folder.path() / "absent"), contains("absent' does not exist"));
  CHECK_THROWS_WITH(from_folder("cec2022_f6", 10, folder.path()), contains("shift_data_6.txt' is missing"));
  folder.write("shift_data_6.txt", repeated("0 ", 10));
  for (const std::string last : {"9", "0", "11", "9.5", "1e300"}) {
    folder.write("shuffle_data_6_D10.txt", "1 2 3 4 5 6 7 8 9 " + last);
    CHECK_THROWS_WITH(from_folder("cec2022_f6", 10, folder.path()), contains("in place 10"));
  }
  folder.write("sphere_shift_func_data.txt", "1 2 3");
  CHECK_THROWS_WITH(from_folder("cec2008_f1", 4, folder.path()), contains("has 3 numbers and needs 4"));
  std::filesystem::create_directory(folder.path() / "shift_data_1.txt");
  CHECK_THROWS_WITH(from_folder("cec2022_f1", 2, folder.path()), contains("not a plain file"));
}

TEST_CASE("CEC 2008 has its minimum at the official shifts", "[cec2008]") {
  const std::filesystem::path folder = reference_data("cec2008");
  const std::vector<std::pair<std::string, double>> files = {{"sphere", -450},    {"schwefel", -450},
                                                             {"rosenbrock", 390}, {"rastrigin", -330},
                                                             {"griewank", -180},  {"ackley", -140}};
  for (std::size_t k = 0; k < files.size(); ++k) {
    const auto& [file, bias] = files[k];
    std::vector<double> x = numbers_in(shoal::testing::read_file(folder / (file + "_shift_func_data.txt")));
    const Problem problem = from_folder("cec2008_f" + std::to_string(k + 1), 1000, folder);
    CHECK(problem.optimum == bias);
    CHECK(value_at(problem, x) == bias);
    x.back() += 1;
    CHECK(value_at(problem, x) > bias + 0.0001);
  }
}
