// What a host/device functor (functor.hpp) is given. Both views are valid during the call only.
#pragma once

#include <shoal/detail/kernel/target.hpp>

// Before a functor's operator() and every function that it calls.
#define SHOAL_HOST_DEVICE SHOAL_HD

namespace shoal {

namespace detail {
struct Candidates;
}

// The coordinates of a point, as doubles inside the box, whatever the run's precision and the back end's layout.
class Point {
 public:
  SHOAL_HOST_DEVICE Point(const double* coordinates, int size) : doubles_(coordinates), size_(size) {}

  SHOAL_HOST_DEVICE int size() const { return size_; }
  SHOAL_HOST_DEVICE double operator[](int j) const {
    if (floats_ == nullptr) return doubles_[j * step_];
    // A bound that no float equals can leave the nearest float just outside the box.
    const double x = floats_[j * step_];
    const double lower = doubles_[j];
    const double upper = doubles_[size_ + j];
    return x < lower ? lower : (upper < x ? upper : x);
  }

 private:
  friend struct detail::Candidates;

  const double* doubles_;  // the coordinates; or, if those are floats, the lower and then the upper bounds
  const float* floats_ = nullptr;
  std::int64_t step_ = 1;
  int size_;
};

// One of the arrays given to make_device_problem, in the memory of whichever processor is running the functor.
template <class T>
class ArrayView {
 public:
  SHOAL_HOST_DEVICE ArrayView(const T* elements, std::int64_t size) : elements_(elements), size_(size) {}

  SHOAL_HOST_DEVICE std::int64_t size() const { return size_; }
  SHOAL_HOST_DEVICE const T& operator[](std::int64_t index) const { return elements_[index]; }
  SHOAL_HOST_DEVICE const T* begin() const { return elements_; }
  SHOAL_HOST_DEVICE const T* end() const { return elements_ + size_; }

 private:
  const T* elements_;
  std::int64_t size_;
};

}  // namespace shoal
