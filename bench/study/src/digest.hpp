#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <span>
#include <string>

namespace shoal::detail::study {

// 64-bit FNV-1a, in hexadecimal. Stored results hold it, so it must not change.
inline std::string digest_of(std::span<const std::byte> bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const std::byte byte : bytes) hash = (hash ^ static_cast<std::uint64_t>(byte)) * 0x100000001b3;
  std::array<char, 16> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), hash, 16).ptr};
}

}  // namespace shoal::detail::study
