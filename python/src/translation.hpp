// Between the library's structs and plain Python data. The package has checked the types of what comes in.
#pragma once

#include <nanobind/nanobind.h>

#include <shoal/shoal.hpp>

#include "c_function.hpp"

namespace shoal::python {

namespace nb = nanobind;

// `objective` is empty where the caller evaluates the points.
Problem problem_from(const nb::dict& settings, const nb::dict& objective, SignalWatch& watch);
Options options_from(const nb::dict& settings);
State state_from(const nb::dict& saved);

nb::dict to_dict(const State& state);
nb::dict to_dict(const Result& result);
nb::dict to_dict(const AlgorithmInfo& algorithm);
nb::dict to_dict(const ProblemInfo& problem);
nb::dict to_dict(const BackendInfo& backend);

// A NumPy array that owns its memory, for the maker to fill.
struct NewArray {
  explicit NewArray(const nb::tuple& shape);

  nb::object object;
  std::span<double> numbers;
};

// The doubles of an array of one axis, or none for None. It costs far less than a nanobind::ndarray.
class BorrowedNumbers {
 public:
  explicit BorrowedNumbers(nb::handle array);
  BorrowedNumbers(const BorrowedNumbers&) = delete;
  BorrowedNumbers& operator=(const BorrowedNumbers&) = delete;
  ~BorrowedNumbers() { PyBuffer_Release(&buffer_); }

  std::span<const double> numbers() const { return numbers_; }

 private:
  Py_buffer buffer_{};
  std::vector<double> gathered_;  // where they do not lie side by side, or are not aligned
  std::span<const double> numbers_;
};

}  // namespace shoal::python
