// The CPU's tile kernels, compiled once for each instruction set, as a back end sees them. The back end supplies a
// Traversal, which says who runs which items and how to reduce, sort and scan.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <shoal/detail/backends/backend.hpp>

namespace shoal::detail {

// One operation over `items` items. Any split into ranges gives the same result; ranges that begin at multiples of
// `tile_items` fill the vectors.
struct TileJob {
  // `scratch` is the calling thread's own: TileKernels::scratch_bytes of it, with any alignment, zeroed at first.
  void (*run)(const TileJob& job, std::int64_t first, std::int64_t last, std::byte* scratch);
  std::int64_t items;
  bool calls_host;  // the items may be slow and uneven
  int row_length;   // the coordinates that an item walks, or 0
  const void* search;
  const void* rule;
  Extent extent;
  int first_island;
  int width;  // items an island
};

inline constexpr int tile_items = 16;

// Islands up to this size are too short for a library's reduction, sort or scan: each is then one item of a job.
inline constexpr int longest_tile_segment = 512;

// Segments (kernel/swarm.hpp) in host memory, for a range of islands.
struct HostSegments {
  const Island* islands;
  IslandRange range;
  int stride;
  Extent extent;
};

// The operations of kernel/steps.hpp. Each is finished, for every thread that takes part, when it returns.
class Traversal {
 public:
  virtual void visit(const TileJob& job) = 0;
  virtual void argmin(const HostSegments& segments, const Fitness* keys, int* winners) = 0;
  virtual void rank(const HostSegments& segments, const Fitness* keys, int* order) = 0;
  virtual void scan(const HostSegments& segments, const std::int64_t* values, std::int64_t* sums) = 0;

 protected:
  ~Traversal() = default;
};

struct TileKernels {
  const char* isa;
  int vector_bytes;  // 0 on the scalar path
  std::size_t (*scratch_bytes)(int dim);
  int (*argmin)(const Fitness* keys, int first, int last);
  void (*rank)(const Fitness* keys, int count, int* order);  // of up to longest_tile_segment
  // Runs the program for a range of islands. Several threads may run it together, each with its own traversal.
  void (*run)(const Program& program, IslandRange islands, Traversal& traversal);
};

// By name, or the best here for an empty one. Throws InvalidInput or Unavailable.
const TileKernels& tile_kernels(const std::string& isa);

// Rows padded to whole vectors, unless they are short and the workload packs them, with a vector to spare at the end.
// The back end zeroes all it allocates, so that the padding holds plain numbers.
Layout tile_layout(const TileKernels& kernels, const Workload& workload, std::int64_t rows);

// How many threads, up to `limit`, are worth their barriers for this much work a phase.
int threads_worth(double nanoseconds, int limit);

// How many threads the work can keep busy, of those that the place names or else of those `available`.
int threads_for(const Place& place, const Workload& workload, int available);

}  // namespace shoal::detail
