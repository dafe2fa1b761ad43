// How kernels reach a back end's memory.
#pragma once

#include <shoal/detail/kernel/target.hpp>

namespace shoal::detail {

// An address in a back end's memory. It is no pointer, so host code can neither follow it nor pass its own memory off
// as one by accident.
enum class Address : std::uintptr_t {};

enum class Access { read, write, update, atomic };

// Defined by the CUDA emulator, whose builds (SHOAL_CHECKED_MEMORY) report each access to element `index` of a span.
void check_access(const void* data, std::int64_t size, std::int64_t index, std::size_t element_bytes, Access access);

inline namespace SHOAL_TARGET {

template <class T>
class Span {
 public:
  Span() = default;
  SHOAL_INLINE Span(Address address, std::int64_t size)
      : data_(reinterpret_cast<T*>(address)), size_(size) {}  // NOLINT(performance-no-int-to-ptr)

  SHOAL_INLINE std::int64_t size() const { return size_; }
  SHOAL_INLINE bool empty() const { return size_ == 0; }
  SHOAL_INLINE Address address() const { return Address{reinterpret_cast<std::uintptr_t>(data_)}; }
  SHOAL_INLINE Span subspan(std::int64_t first, std::int64_t count) const {
    return {Address{reinterpret_cast<std::uintptr_t>(data_ + first)}, count};
  }

  SHOAL_INLINE const T& operator[](std::int64_t index) const { return element(index, Access::read); }
  SHOAL_INLINE void set(std::int64_t index, const T& value) const { element(index, Access::write) = value; }
  // For changing part of an element that has been written before.
  SHOAL_INLINE T& update(std::int64_t index) const { return element(index, Access::update); }

  // Atomic, and returns the old value.
  SHOAL_INLINE T exchange(std::int64_t index, T value) const {
#if SHOAL_ON_DEVICE
    return atomicExch(&element(index, Access::atomic), value);
#else
    return __atomic_exchange_n(&element(index, Access::atomic), value, __ATOMIC_RELAXED);
#endif
  }

  // Atomic.
  SHOAL_INLINE void increment(std::int64_t index) const {
#if SHOAL_ON_DEVICE
    atomicAdd(&element(index, Access::atomic), T{1});
#else
    __atomic_fetch_add(&element(index, Access::atomic), T{1}, __ATOMIC_RELAXED);
#endif
  }

  // Unchecked: for vector loads on a CPU and for a back end's library calls.
  SHOAL_INLINE T* data() const { return data_; }

 private:
  SHOAL_INLINE T& element(std::int64_t index, [[maybe_unused]] Access access) const {
#ifdef SHOAL_CHECKED_MEMORY
    check_access(data_, size_, index, sizeof(T), access);
#endif
    return data_[index];
  }

  T* data_ = nullptr;
  std::int64_t size_ = 0;
};

}  // namespace SHOAL_TARGET
}  // namespace shoal::detail
