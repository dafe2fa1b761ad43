// A table as labelled examples.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <shoal/apps/table.hpp>

namespace shoal::detail {

inline constexpr int max_classes = 1000;

struct ClassMerge {
  std::string name;
  std::vector<std::string> members;
};

// "window=1,2,3,4", or "1,2,3,4" for a class named "1+2+3+4".
ClassMerge parse_merge(std::string_view text);

// Columns are given by header name or by number from 1.
struct ColumnChoice {
  std::optional<std::string> label{};  // default: the last column that is not ignored
  std::vector<std::string> ignore{};
  std::vector<ClassMerge> merges{};
};

struct Column {
  int index = 0;
  std::string name;  // empty without a header
};

// What a model must know of its table to read another like it.
struct Schema {
  int columns = 0;
  Column label;
  std::vector<Column> features;
  std::vector<std::string> classes;
  std::map<std::string, std::string> merged;  // a label, and the class it is part of

  // Nothing if the label is missing.
  std::optional<std::string> class_name(std::string_view label_cell) const;
};

struct Dataset {
  Schema schema;
  std::size_t rows_read = 0;   // those without a label too
  std::vector<double> values;  // an example after another; NaN where one is missing
  std::vector<int> labels;     // indices into schema.classes
  std::size_t missing = 0;     // among the values
  std::vector<std::string> notes;

  std::span<const double> example(std::size_t k) const {
    return std::span(values).subspan(k * schema.features.size(), schema.features.size());
  }
};

Dataset make_dataset(const Table& table, const ColumnChoice& choice = {});

// The columns that are not ignored, less those that hold nothing or only name the rows.
std::vector<int> usable_columns(const Table& table, const std::vector<std::string>& ignore,
                                std::vector<std::string>& notes);

}  // namespace shoal::detail
