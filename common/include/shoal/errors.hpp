#pragma once

#include <stdexcept>

namespace shoal {

// The base of everything shoal throws. An exception from a user's objective reaches the caller unchanged.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Bad arguments or input, refused before any work. The message names the value and what is allowed.
class InvalidInput : public Error {
 public:
  using Error::Error;
};

// The back end, device or instruction set cannot be used here. The message says why and what to do.
class Unavailable : public Error {
 public:
  using Error::Error;
};

}  // namespace shoal
