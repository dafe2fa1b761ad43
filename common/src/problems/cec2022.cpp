// The twelve functions of CEC 2022 as the organisers' C code has them, which often departs from their report.
#include "cec2022.hpp"

#include <numeric>
#include <string>

#include <shoal/detail/functions/cec2022_layout.hpp>

#include "constants.hpp"
#include "number_file.hpp"
#include "seeded_stream.hpp"

namespace shoal::detail {
namespace {

using enum BasicFunction;

struct Group {
  BasicFunction function;
  int tenths = 10;  // its share of the coordinates
};

struct Component {
  std::vector<Group> groups;
  bool rotated = true;
  double factor = 1;
  double sigma = 1;
  double bias = 0;
};

struct Definition {
  const char* summary;
  double minimum;
  std::vector<Component> components;

  bool is_hybrid() const { return components[0].groups.size() > 1; }
};

Component hybrid(std::vector<Group> groups) { return {std::move(groups)}; }
Component rotated(BasicFunction function, double factor = 1, double sigma = 1, double bias = 0) {
  return {{{function}}, true, factor, sigma, bias};
}
Component unrotated(BasicFunction function, double factor = 1, double sigma = 1, double bias = 0) {
  return {{{function}}, false, factor, sigma, bias};
}

const Definition& definition(int number) {
  static const Definition all[cec2022_function_count] = {
      {"shifted and rotated Zakharov", 300, {rotated(zakharov)}},
      {"shifted and rotated Rosenbrock", 400, {rotated(rosenbrock)}},
      {"shifted Schaffer F7", 600, {unrotated(schaffer_f7)}},
      {"shifted and rotated Rastrigin", 800, {rotated(rastrigin)}},
      {"shifted and rotated Levy", 900, {rotated(levy)}},
      {"hybrid of 3 functions", 1800, {hybrid({{bent_cigar, 4}, {hgbat, 4}, {rastrigin, 2}})}},
      {"hybrid of 6 functions",
       2000,
       {hybrid({{hgbat, 1}, {katsuura, 2}, {ackley, 2}, {rastrigin, 2}, {schwefel, 1}, {schaffer_f7, 2}})}},
      {"hybrid of 5 functions",
       2200,
       {hybrid({{katsuura, 3}, {happy_cat, 2}, {griewank_rosenbrock, 2}, {schwefel, 1}, {ackley, 2}})}},
      {"composition of 5 functions",
       2300,
       {rotated(rosenbrock, 1, 10, 0), rotated(elliptic, 1e-6, 20, 200), rotated(bent_cigar, 1e-26, 30, 300),
        rotated(discus, 1e-6, 40, 100), unrotated(elliptic, 1e-6, 50, 400)}},
      {"composition of 3 functions",
       2400,
       {unrotated(schwefel, 1, 20, 0), rotated(rastrigin, 1, 10, 200), rotated(hgbat, 1, 10, 100)}},
      {"composition of 5 functions",
       2600,
       {rotated(schaffer_f6, 5e-4, 20, 0), rotated(schwefel, 1, 20, 200), rotated(griewank, 10, 30, 300),
        rotated(rosenbrock, 1, 30, 400), rotated(rastrigin, 10, 20, 200)}},
      {"composition of 6 functions",
       2700,
       {rotated(hgbat, 10, 10, 0), rotated(rastrigin, 10, 20, 300), rotated(schwefel, 2.5, 30, 500),
        rotated(bent_cigar, 1e-26, 40, 100), rotated(elliptic, 1e-6, 50, 400), rotated(schaffer_f6, 5e-4, 60, 200)}},
  };
  return all[number - 1];
}

// What a basic function's argument is multiplied by.
double scale_of(BasicFunction function) {
  switch (function) {
    case rosenbrock:
      return 2.048 / 100;
    case rastrigin:
      return 5.12 / 100;
    case griewank:
      return 6;
    case schwefel:
      return 10;
    case hgbat:
    case happy_cat:
    case griewank_rosenbrock:
    case katsuura:
      return 5.0 / 100;
    default:
      return 1;
  }
}

std::vector<double> constants_of(BasicFunction function, int size) {
  switch (function) {
    case bent_cigar:
      return bent_cigar_weights(size);
    case discus:
      return for_each_coordinate(size, [](int j) { return j == 0 ? 1e6 : 1; });
    case elliptic:
      return elliptic_weights(size);
    case griewank:
      return griewank_frequencies(size);
    case katsuura:
      return for_each_coordinate(size, [&](int) { return 10 / pow<double>(size, 1.2); });
    default:
      return std::vector<double>(size);
  }
}

// One function's shifts, matrices and shuffle, official or generated.
class Data {
 public:
  Data(int number, int dim, std::optional<std::filesystem::path> folder)
      : number_(number), dim_(dim), folder_(std::move(folder)) {}

  std::vector<double> shift(int component) {
    if (folder_) return open(shifts_, "shift_data_", "").start_of_row(component, dim_);
    return stream(SeededStream::Use::cec2022_shift, component)
        .inner_point(Bounds::cube(dim_, -cec2022_box, cec2022_box));
  }

  std::vector<double> matrix(int component) {
    if (folder_) return open(matrices_, "M_", "_D" + std::to_string(dim_)).square_matrix(component, dim_);
    return stream(SeededStream::Use::cec2022_matrix, component).orthogonal_matrix(dim_);
  }

  std::vector<int> shuffle() {
    if (folder_) return open(shuffles_, "shuffle_data_", "_D" + std::to_string(dim_)).permutation(dim_);
    return stream(SeededStream::Use::cec2022_shuffle, 0).permutation(dim_);
  }

 private:
  const NumberFile& open(std::optional<NumberFile>& file, const std::string& prefix, const std::string& suffix) {
    if (!file) file.emplace(*folder_, prefix + std::to_string(number_) + suffix + ".txt");
    return *file;
  }

  SeededStream stream(SeededStream::Use use, int component) const {
    return {use, static_cast<std::uint64_t>(100 * number_ + component)};
  }

  int number_;
  int dim_;
  std::optional<std::filesystem::path> folder_;
  std::optional<NumberFile> shifts_;
  std::optional<NumberFile> matrices_;
  std::optional<NumberFile> shuffles_;
};

void append(std::vector<double>& all, const std::vector<double>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

// The matrix with its rows in the shuffle's order and scaled for their groups, in blocks.
std::vector<double> packed_matrix(const std::vector<double>& matrix, const std::vector<int>& shuffle,
                                  const std::vector<Group>& groups) {
  constexpr int block = cec2022_block_rows;
  const int dim = static_cast<int>(shuffle.size());
  std::vector<double> packed((dim + block - 1) / block * block * dim);
  int row = 0;
  for (const Group& group : groups) {
    for (int k = 0; k < dim * group.tenths / 10; ++k, ++row) {
      // In F7 the official code gives Schaffer F7 the first coordinates instead of its own.
      const int source = shuffle[group.function == schaffer_f7 ? k : row];
      for (int j = 0; j < dim; ++j) {
        packed[(row / block * dim + j) * block + row % block] = scale_of(group.function) * matrix[source * dim + j];
      }
    }
  }
  return packed;
}

}  // namespace

const char* cec2022_summary(int number) { return definition(number).summary; }

std::vector<int> cec2022_dimensions(int number) {
  return definition(number).is_hybrid() ? std::vector{10, 20} : std::vector{2, 10, 20};
}

Cec2022Function cec2022_function(int number, int dim, const std::optional<std::filesystem::path>& folder) {
  const Definition& function = definition(number);
  Data data(number, dim, folder);
  Cec2022Function result{{}, function.minimum, data.shift(0)};
  std::vector<int> shuffle(dim);
  std::iota(shuffle.begin(), shuffle.end(), 0);
  if (function.is_hybrid()) shuffle = data.shuffle();

  CatalogueEntry& entry = result.entry;
  entry.kind = FunctionKind::cec2022;
  entry.integers = {static_cast<int>(function.components.size())};
  entry.reals = {function.minimum};
  for (int c = 0; c < std::ssize(function.components); ++c) {
    const Component& component = function.components[c];
    append(entry.reals, {component.factor, component.bias, -1 / (2 * dim * square(component.sigma))});
    append(entry.reals, data.shift(c));
    if (component.rotated) {
      append(entry.reals, packed_matrix(data.matrix(c), shuffle, component.groups));
    } else {
      entry.reals.push_back(scale_of(component.groups[0].function));
    }
    entry.integers.insert(entry.integers.end(), {component.rotated ? 1 : 0, static_cast<int>(component.groups.size())});
    for (const Group& group : component.groups) {
      const int size = dim * group.tenths / 10;
      entry.integers.insert(entry.integers.end(), {static_cast<int>(group.function), size});
      append(entry.reals, constants_of(group.function, size));
    }
  }
  return result;
}

}  // namespace shoal::detail
