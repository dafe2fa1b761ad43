// The CEC suites' data files: lines of numbers separated by spaces or tabs.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace shoal::detail {

// Every failure is an InvalidInput that names the file and the cause. Rows count from 0 and skip blank lines.
class NumberFile {
 public:
  NumberFile(const std::filesystem::path& folder, const std::string& name);

  std::vector<double> first_numbers(int count) const;  // however they are spread over lines
  std::vector<double> start_of_row(int row, int count) const;
  std::vector<double> square_matrix(int index, int dim) const;  // of those stacked in the file; row after row
  std::vector<int> permutation(int size) const;                 // from 1 in the file, from 0 here

 private:
  struct Row {
    int line = 0;
    std::vector<double> numbers;
  };

  std::string read_text() const;
  void parse(const std::string& text);
  const Row& row_at(int row, int rows_needed) const;
  [[noreturn]] void refuse(const std::string& cause) const;

  std::filesystem::path path_;
  std::vector<Row> rows_;
};

}  // namespace shoal::detail
