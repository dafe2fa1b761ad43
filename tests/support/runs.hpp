// Places to run in, and comparing runs to the bit.
#pragma once

#include <cstring>
#include <string>
#include <vector>

#include <shoal/shoal.hpp>

#include "testing.hpp"

namespace shoal::testing {

inline std::string name_of(const Place& place) {
  return place.backend + " on " + to_string(place.device) + ", threads " + std::to_string(place.threads) + ", isa '" +
         place.isa + "', form '" + place.form + "'";
}

// Those that run in a back end's kernels. "auto" is steered from the host, and has no generations or islands.
inline std::vector<AlgorithmInfo> kernel_algorithms() {
  std::vector<AlgorithmInfo> all = algorithms();
  std::erase_if(all, [](const AlgorithmInfo& algorithm) { return algorithm.name == "auto"; });
  return all;
}

// Each usable back end on that device. On a CPU: seq with every instruction set, openmp with the best and the scalar
// one, and thrust and kokkos in each form.
inline std::vector<Place> places_on(Device device) {
  std::vector<Place> places;
  for (const BackendInfo& backend : backends()) {
    if (!backend.usable || backend.device != device) continue;
    const auto add = [&](const std::string& isa, const std::string& form) {
      places.push_back({backend.name, device, backend.threaded ? 2 : 0, isa, form, backend.threaded});
    };
    if (device != Device::cpu) {
      add("", "");
    } else if (backend.name == "seq") {
      for (const std::string& isa : instruction_sets()) add(isa, "");
    } else {
      for (const std::string& form : backend.forms) add("", form);
      if (backend.name == "openmp") add("scalar", "");
    }
  }
  return places;
}

// Everywhere but in code for a GPU, whose tests are apart so that they can be skipped.
inline std::vector<Place> places_without_gpu() {
  std::vector<Place> places = places_on(Device::cpu);
  for (const Place& place : places_on(Device::emulated)) places.push_back(place);
  return places;
}

inline std::vector<Place> interpreted_places_or_skip() {
  std::vector<Place> places = places_on(Device::interpreted);
  if (places.empty()) skip("this build has no code for a GPU");
  return places;
}

// On a GPU, or else nvcc's code in the interpreter.
inline std::vector<Place> gpu_places_or_skip() {
  const std::vector<Place> places = places_on(Device::gpu);
  return places.empty() ? interpreted_places_or_skip() : places;
}

inline std::vector<std::uint64_t> bits_of(const std::vector<double>& values) {
  std::vector<std::uint64_t> bits(values.size());
  if (!bits.empty()) std::memcpy(bits.data(), values.data(), values.size() * sizeof(double));
  return bits;
}

inline void check_same(const Result& actual, const Result& expected) {
  CHECK(bits_of({actual.best_value, actual.violation}) == bits_of({expected.best_value, expected.violation}));
  CHECK(bits_of(actual.best_position) == bits_of(expected.best_position));
  CHECK(actual.evaluations == expected.evaluations);
  CHECK(actual.not_finite == expected.not_finite);
  CHECK(actual.skipped == expected.skipped);
  CHECK(actual.iterations == expected.iterations);
  CHECK(to_string(actual.stop_reason) == to_string(expected.stop_reason));
  CHECK(bits_of(actual.best_at) == bits_of(expected.best_at));
  CHECK((actual.evaluations_to == expected.evaluations_to));
}

inline void check_same(const State& actual, const State& expected) {
  REQUIRE(actual.arrays.size() == expected.arrays.size());
  for (const auto& [name, bytes] : expected.arrays) {
    INFO("array " << name);
    CHECK((actual.arrays.at(name) == bytes));
  }
}

}  // namespace shoal::testing
