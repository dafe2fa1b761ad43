#include "memory.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <deque>
#include <mutex>
#include <new>
#include <numeric>

#include <shoal/detail/emulator.hpp>

namespace shoal::detail::emulator {
namespace {

constexpr std::align_val_t alignment{256};  // what cudaMalloc promises

struct Heap {
  std::mutex mutex;
  Allocations allocations;
  // The latest that were freed. While they are held their addresses cannot return, as shared memory for example, so a
  // stale pointer is caught.
  std::deque<Allocations::value_type> quarantine;
  std::size_t quarantined_bytes = 0;
};

Heap& heap() {
  static Heap& instance = *new Heap;  // never destroyed, since a static object may still own device memory
  return instance;
}

Allocations::const_iterator first_above(const Allocations& allocations, std::uintptr_t address) {
  return std::ranges::upper_bound(allocations, address, {}, &Allocation::begin);
}

}  // namespace

Allocation::Allocation(std::size_t bytes, Space space)
    : data_(static_cast<std::byte*>(operator new(bytes, alignment))), size_(bytes), space_(space), cell_bytes_(bytes) {
  poison();
}

void Allocation::Release::operator()(std::byte* data) const { operator delete(data, alignment); }

void Allocation::poison() {
  std::memset(data(), 0xFF, size_);
  std::ranges::fill(cells_, Cell{});
}

void Allocation::note_host_write(std::size_t offset, std::size_t bytes) {
  const Cells written = cells(offset, bytes);
  std::fill_n(written.first, written.count, Cell{Stamp::of_host(), {}});
}

Allocation::Cells Allocation::split_cells(std::size_t offset, std::size_t bytes) {
  if (offset % cell_bytes_ != 0 || bytes % cell_bytes_ != 0) {
    const std::size_t narrower = std::gcd(cell_bytes_, std::gcd(offset, bytes));
    std::vector<Cell> split;
    split.reserve(size_ / narrower);
    for (const Cell& cell : cells_) split.insert(split.end(), cell_bytes_ / narrower, cell);
    cells_ = std::move(split);
    cell_bytes_ = narrower;
    odd_bits_ = std::has_single_bit(narrower) ? narrower - 1 : ~std::size_t{0};
    cell_shift_ = std::countr_zero(narrower);
  }
  return {&cells_[offset / cell_bytes_], bytes / cell_bytes_};
}

void* allocate(std::size_t bytes) {
  const auto allocation = std::make_shared<Allocation>(bytes, Allocation::Space::global);
  const std::scoped_lock lock(heap().mutex);
  heap().allocations.insert(first_above(heap().allocations, allocation->begin()), allocation);
  return allocation->data();
}

void release(const void* address) {
  const std::scoped_lock lock(heap().mutex);
  Heap& all = heap();
  const auto found = std::ranges::find(all.allocations, address, &Allocation::data);
  if (found == all.allocations.end()) {
    throw Fault("CUDA emulator: cudaFree of an address that cudaMalloc did not return, or that is free already");
  }
  all.quarantined_bytes += all.quarantine.emplace_back(*found)->size();
  all.allocations.erase(found);
  constexpr std::size_t most_allocations = 64;
  constexpr std::size_t most_bytes = 1 << 20;
  while (all.quarantine.size() > most_allocations ||
         (all.quarantine.size() > 1 && all.quarantined_bytes > most_bytes)) {
    all.quarantined_bytes -= all.quarantine.front()->size();
    all.quarantine.pop_front();
  }
}

Allocations live_allocations() {
  const std::scoped_lock lock(heap().mutex);
  return heap().allocations;
}

Allocation* find_allocation(const Allocations& allocations, std::uintptr_t address) {
  const auto above = first_above(allocations, address);
  return above != allocations.begin() && above[-1]->holds(address) ? above[-1].get() : nullptr;
}

}  // namespace shoal::detail::emulator
