// Arrays of plain records as bytes, for saved state and for messages between ranks.
#pragma once

#include <cstring>
#include <span>
#include <vector>

namespace shoal::detail {

using Bytes = std::vector<std::byte>;

template <class Range>
Bytes to_bytes(const Range& elements) {
  const auto bytes = std::as_bytes(std::span(elements));
  return {bytes.begin(), bytes.end()};
}

template <class T>
std::vector<T> from_bytes(std::span<const std::byte> bytes) {
  std::vector<T> elements(bytes.size() / sizeof(T));
  if (!elements.empty()) std::memcpy(static_cast<void*>(elements.data()), bytes.data(), elements.size() * sizeof(T));
  return elements;
}

}  // namespace shoal::detail
