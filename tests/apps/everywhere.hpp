#pragma once

#include <testing.hpp>

#include <shoal/shoal.hpp>

namespace shoal::testing {

// Each usable back end and device, and seq with each instruction set.
inline std::vector<Place> usable_places() {
  std::vector<Place> places;
  for (const BackendInfo& backend : backends()) {
    if (backend.usable) places.push_back({backend.name, backend.device});
  }
  for (const std::string& isa : instruction_sets()) places.push_back({.isa = isa});
  return places;
}

inline void check_same_everywhere(const Problem& problem) {
  for (const char* algorithm : {"pso", "abc"}) {
    for (const Precision precision : {Precision::f64, Precision::f32}) {
      Options options{.algorithm = algorithm, .population = 11, .precision = precision, .stop = {.iterations = 3}};
      const Result expected = minimize(problem, options);
      for (const Place& place : usable_places()) {
        CAPTURE(algorithm, to_string(precision), place.backend, to_string(place.device), place.isa);
        options.place = place;
        const Result result = minimize(problem, options);
        CHECK(result.best_value == expected.best_value);
        CHECK(result.best_position == expected.best_position);
      }
    }
  }
}

}  // namespace shoal::testing
