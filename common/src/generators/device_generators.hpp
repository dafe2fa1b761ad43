// cuRAND's generators on a CUDA device, where they make the words that they make on the host.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace shoal::detail {

// What the host leaves in device memory first: a state for each island, and one set of constants.
std::vector<std::byte> first_device_state(const std::string& name, std::uint64_t seed, int island);
std::vector<std::byte> device_constants(const std::string& name);

// The words of some iterations, for the table of Setup::word_table. Addresses are the device's.
struct WordRequest {
  void* stream;
  std::uintptr_t states;
  std::uintptr_t constants;
  std::uintptr_t table;
  int islands;
  std::int64_t words_each;  // of an island in an iteration; a multiple of 4
  int table_iterations;
  int drawn_until;  // the last iteration of the request before; those between it and `first` are passed over
  int first;
  int last;
};

// It does not wait for the device. Throws Error.
void draw_on_device(const std::string& name, const WordRequest& request);

// MRG32k3a is two recurrences of three numbers each, so a jump is a matrix for each.
inline constexpr std::uint64_t mrg_moduli[] = {4294967087, 4294944443};
inline constexpr std::uint32_t mrg_a12 = 1403580;
inline constexpr std::uint32_t mrg_a13 = 810728;
inline constexpr std::uint32_t mrg_a21 = 527612;
inline constexpr std::uint32_t mrg_a23 = 1370589;
inline constexpr double mrg_stretch = 1.000000048662;  // cuRAND's, from the modulus to 2^32, which wraps to 0

struct MrgState {
  std::uint32_t numbers[2][3];
};

struct MrgJump {
  std::uint32_t matrices[2][3][3];
};

inline constexpr int mrg_jump_count = 64;  // jump k goes 2^k words ahead

}  // namespace shoal::detail
