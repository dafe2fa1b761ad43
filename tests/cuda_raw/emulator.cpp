// The emulator gives CUDA's answers to correct kernels, and catches each kind of wrong one.
#include <algorithm>
#include <array>
#include <cmath>
#include <future>
#include <numeric>
#include <utility>
#include <vector>

#include "emulator/cuda.hpp"
#include "testing.hpp"

using namespace shoal::detail;
using namespace shoal::detail::emulator;
using shoal::testing::contains;

namespace {

constexpr unsigned all_lanes = ~0U;

class Gpu {
 public:
  explicit Gpu(Settings chosen = {}) {
    settings() = chosen;
    counters() = {};
    cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
  }
  ~Gpu() {
    for (void* address : owned_) cudaFree(address);
    cudaStreamDestroy(stream);
    settings() = {};
  }

  template <class T = int>
  Span<T> fresh(int count) {
    cudaMalloc(&owned_.emplace_back(), count * sizeof(T));
    return span_at<T>(owned_.back(), count);
  }

  Span<int> zeros(int count) {
    const Span<int> span = fresh(count);
    cudaMemsetAsync(span.data(), 0, count * sizeof(int), stream);
    return span;
  }

  template <class T>
  std::vector<T> read(Span<T> span) const {
    std::vector<T> values(span.size());
    cudaMemcpyAsync(values.data(), span.data(), span.size() * sizeof(T), cudaMemcpyDeviceToHost, stream);
    cudaStreamSynchronize(stream);
    return values;
  }

  template <class T>
  static Span<T> span_at(const void* address, int count) {
    return {Address{reinterpret_cast<std::uintptr_t>(address)}, count};
  }

  cudaStream_t stream = nullptr;

 private:
  std::vector<void*> owned_;
};

template <class Kernel>
void launch(std::int64_t blocks, int threads, const Kernel& kernel, std::size_t shared_bytes = 512) {
  run_grid(
      blocks, threads, shared_bytes, sizeof kernel, [](const void* body) { (*static_cast<const Kernel*>(body))(); },
      &kernel);
}

Span<int> shared_ints(int count) { return Gpu::span_at<int>(shared_memory(), count); }

int self() { return static_cast<int>(threadIdx.x); }

// Each of three blocks adds up the squares of 0 to 127 in a shared-memory tree.
std::vector<int> tree_sums(Settings chosen, bool with_barrier) {
  Gpu gpu(chosen);
  const Span<int> sums = gpu.fresh(3);
  launch(3, 128, [&] {
    const Span<int> tree = shared_ints(128);
    tree.set(self(), self() * self());
    __syncthreads();
    for (int half = 64; half > 0; half /= 2) {
      if (self() < half) tree.set(self(), tree[self()] + tree[self() + half]);
      if (with_barrier) __syncthreads();
    }
    if (self() == 0) sums.set(blockIdx.x, tree[0]);
  });
  return gpu.read(sums);
}

const std::vector<int> right_sums(3, 127 * 128 * 255 / 6);

Order each_order() { return GENERATE(Order::forward, Order::reversed, Order::shuffled); }

}  // namespace

TEST_CASE("a removed barrier is caught") {
  const Order order = each_order();
  CHECK(tree_sums({.order = order}, true) == right_sums);
  CHECK_THROWS_WITH(tree_sums({.order = order}, false), contains("race on byte") && contains("in shared memory"));
  CHECK(tree_sums({.order = order}, true) == right_sums);  // a fault leaves the emulator usable
}

TEST_CASE("without the race check, a removed barrier makes the result depend on the order") {
  CHECK(tree_sums({.order = Order::forward, .refuse_races = false}, false) !=
        tree_sums({.order = Order::reversed, .refuse_races = false}, false));
}

TEST_CASE("threads and blocks take their turns in the chosen order") {
  const auto turns = [](Order order) {
    Gpu gpu({.order = order});
    const Span<int> next = gpu.zeros(1);
    const Span<int> log = gpu.fresh(4 * 70);
    launch(4, 70, [&] { log.set(atomicAdd(next.data(), 1), static_cast<int>(blockIdx.x * blockDim.x) + self()); });
    return gpu.read(log);
  };
  std::vector<int> rising(4 * 70);
  std::iota(rising.begin(), rising.end(), 0);
  const std::vector<int> falling(rising.rbegin(), rising.rend());
  CHECK(turns(Order::forward) == rising);
  CHECK(turns(Order::reversed) == falling);
  const std::vector<int> shuffled = turns(Order::shuffled);
  CHECK(std::ranges::is_permutation(shuffled, rising));
  CHECK(shuffled != rising);
  CHECK(shuffled != falling);
}

TEST_CASE("shuffles, ballots and atomics give CUDA's answers") {
  struct Seen {
    double picked, flipped, above, below, in_half;
    unsigned votes;
    bool any, all;
  };
  Gpu gpu({.order = each_order()});
  const Span<Seen> seen = gpu.fresh<Seen>(64);
  const Span<int> cells = gpu.zeros(2);
  launch(1, 64, [&] {
    const double mine = self() + 0.5;
    const unsigned half = self() % 32 < 16 ? 0x0000FFFF : 0xFFFF0000;
    seen.set(self(), {__shfl_sync(all_lanes, mine, 7), __shfl_xor_sync(all_lanes, mine, 5),
                      __shfl_down_sync(all_lanes, mine, 3), __shfl_up_sync(all_lanes, mine, 3),
                      __shfl_xor_sync(half, mine, 8), __ballot_sync(all_lanes, self() % 4 == 1),
                      __any_sync(all_lanes, self() == 40), __all_sync(all_lanes, self() != 40)});
    atomicMin(cells.data(), -self());
    atomicExch(cells.data() + 1, 9);
  });
  int thread = 0;
  for (const Seen& got : gpu.read(seen)) {
    const int lane = thread % 32;
    CHECK(got.picked == thread - lane + 7.5);
    CHECK(got.flipped == (thread ^ 5) + 0.5);
    CHECK(got.above == thread + (lane < 29 ? 3.5 : 0.5));
    CHECK(got.below == thread + (lane > 2 ? -2.5 : 0.5));
    CHECK(got.in_half == (thread ^ 8) + 0.5);
    CHECK(got.votes == 0x22222222);
    CHECK(got.any == (thread >= 32));
    CHECK(got.all == (thread < 32));
    ++thread;
  }
  CHECK(gpu.read(cells) == std::vector{-63, 9});
}

TEST_CASE("a bad shuffle mask is caught") {
  const Gpu gpu({.order = each_order()});
  const auto after_exit = [] {
    if (self() != 19) __shfl_xor_sync(all_lanes, 1, 1);
  };
  const auto beside_barrier = [] { self() == 5 ? __syncthreads() : __syncwarp(); };
  const auto two_masks = [] { __syncwarp(self() == 0 ? 0b011 : 0b111); };
  const auto two_operations = [] { self() == 0 ? __syncwarp() : void(__ballot_sync(all_lanes, true)); };
  CHECK_THROWS_WITH(launch(1, 32, after_exit), contains("0xffffffff names absent lane 19"));
  CHECK_THROWS_WITH(launch(1, 40, [] { __shfl_sync(all_lanes, 1, 0); }), contains("names absent lane 8"));
  CHECK_THROWS_WITH(launch(1, 32, beside_barrier), contains("names absent lane 5"));
  CHECK_THROWS_WITH(launch(1, 32, [] { __shfl_sync(0xFFFF, 1, 0); }), contains("leaves out the calling lane"));
  CHECK_THROWS_WITH(launch(1, 16, [] { __shfl_sync(0xFFFF, 1, 20); }), contains("leaves out source lane 20"));
  CHECK_THROWS_WITH(launch(1, 3, two_masks), contains("another mask or operation"));
  CHECK_THROWS_WITH(launch(1, 32, two_operations), contains("another mask or operation"));
}

TEST_CASE("a divergent barrier is caught") {
  const Gpu gpu({.order = each_order()});
  const auto some_leave = [] {
    if (self() < 50) __syncthreads();
  };
  const auto two_barriers = [] {
    if (self() < 32) {  // NOLINT(bugprone-branch-clone)
      __syncthreads();
    } else {
      __syncthreads();
    }
  };
  CHECK_THROWS_WITH(launch(1, 64, some_leave), contains("divergent barrier: only 50 of 64 threads"));
  CHECK_THROWS_WITH(launch(1, 64, two_barriers), contains("divergent barrier") && contains("emulator.cpp"));
}

TEST_CASE("an uninitialised read is caught") {
  Gpu gpu;
  const Span<int> data = gpu.fresh(8);
  const Span<int> out = gpu.fresh(2);
  const std::vector three{1, 2, 3};
  cudaMemcpyAsync(data.data(), three.data(), 3 * sizeof(int), cudaMemcpyHostToDevice, gpu.stream);
  launch(1, 1, [&] { data.set(5, data[2]); });
  launch(1, 1, [&] { out.set(0, data[5]); });
  CHECK(gpu.read(out)[0] == 3);
  CHECK_THROWS_WITH(launch(1, 1, [&] { data[3]; }), contains("uninitialised read of byte 12 of 32 in device memory"));
  CHECK_THROWS_WITH(launch(1, 1, [&] { ++data.update(4); }), contains("uninitialised read"));
  const Span<double> half_written = Gpu::span_at<double>(data.data(), 4);
  CHECK_THROWS_WITH(launch(1, 1, [&] { half_written[1]; }), contains("uninitialised read"));

  settings().order = Order::forward;
  const auto inherit = [&] { blockIdx.x == 0 ? shared_ints(1).set(0, 7) : out.set(1, shared_ints(1)[0]); };
  CHECK_THROWS_WITH(launch(2, 1, inherit), contains("uninitialised read") && contains("in shared memory"));
}

TEST_CASE("fresh memory is poisoned") {
  Gpu gpu;
  CHECK(std::isnan(gpu.read(gpu.fresh<double>(3))[2]));
  const Span<int> found = gpu.fresh(2);
  launch(2, 1, [&] { found.set(blockIdx.x, std::exchange(*shared_ints(1).data(), 7)); });
  CHECK(gpu.read(found) == std::vector{-1, -1});
}

TEST_CASE("races in device memory are caught") {
  Gpu gpu({.order = each_order()});
  const Span<int> data = gpu.zeros(64);
  const auto read_then_write = [&](auto between) {
    return [&, between] {
      const int value = data[0];
      between();
      if (self() == 0 && blockIdx.x == 0) data.set(0, value + 1);
    };
  };
  const auto syncwarp = read_then_write([] { __syncwarp(); });
  const auto barrier = read_then_write([] { __syncthreads(); });
  CHECK_THROWS_WITH(launch(1, 32, read_then_write([] { __shfl_sync(all_lanes, 0, 0); })), contains("race"));
  CHECK_NOTHROW(launch(1, 32, syncwarp));
  CHECK_THROWS_WITH(launch(1, 64, syncwarp), contains("race"));
  CHECK_NOTHROW(launch(1, 64, barrier));
  CHECK_THROWS_WITH(launch(2, 64, barrier), contains("race") && contains("another block"));
  CHECK_THROWS_WITH(launch(1, 2, [&] { data.set(1, self()); }), contains("race"));
  CHECK_NOTHROW(launch(2, 64, [&] { data.exchange(2, self()); }));
  CHECK_THROWS_WITH(launch(1, 2, [&] { self() == 0 ? data.exchange(3, 1) : data[3]; }), contains("race"));
}

TEST_CASE("memory in the wrong place is caught") {
  Gpu gpu;
  const Span<int> data = gpu.zeros(8);
  int on_host[9] = {};
  CHECK_THROWS_WITH(launch(1, 9, [&] { data[self()]; }), contains("thread 8 of block 0: index 8 is outside"));
  CHECK_THROWS_WITH(launch(1, 1, [&] { data.subspan(2, 2)[-1]; }), contains("index -1 is outside a span of 2"));
  CHECK_THROWS_WITH(launch(1, 1, [&] { data.subspan(6, 4)[2]; }), contains("passes the end of its allocation"));
  CHECK_THROWS_WITH(launch(1, 1, [&] { Gpu::span_at<int>(on_host, 9)[0]; }), contains("host or freed memory"));
  CHECK_THROWS_WITH(launch(1, 1, [] { shared_ints(129).set(128, 0); }), contains("512 in shared memory"));
  CHECK_THROWS_WITH(data[0], contains("device memory is used outside a kernel"));
  CHECK_THROWS_WITH(__syncthreads(), contains("outside a kernel"));

  CHECK_THROWS_WITH(cudaMemcpyAsync(on_host, data.data(), 36, cudaMemcpyDeviceToHost, gpu.stream),
                    contains("passes the end"));
  CHECK_THROWS_WITH(cudaMemcpyAsync(on_host, data.data(), 4, cudaMemcpyHostToDevice, gpu.stream),
                    contains("device memory as host memory"));
  CHECK_THROWS_WITH(cudaMemsetAsync(on_host, 0, 4, gpu.stream), contains("as device memory"));

  void* freed = nullptr;
  cudaMalloc(&freed, 4);
  cudaFree(freed);
  CHECK_THROWS_WITH(launch(1, 1, [&] { Gpu::span_at<int>(freed, 1).set(0, 1); }), contains("host or freed memory"));
  for (int k = 0; k < 100; ++k) CHECK(gpu.fresh(1).data() != freed);
  CHECK_THROWS_WITH(cudaFree(freed), contains("free already"));
}

TEST_CASE("a launch past the hardware's limits is refused") {
  const Gpu gpu;
  CHECK_NOTHROW(launch(1, 1024, [] { __syncthreads(); }, 48 * 1024));
  CHECK_THROWS_WITH(launch(1, 1025, [] {}), contains("1025 threads a block; the hardware allows 1 to 1024"));
  CHECK_THROWS_WITH(launch(0, 32, [] {}), contains("0 blocks"));
  CHECK_THROWS_WITH(launch(std::int64_t{1} << 31, 32, [] {}), contains("2147483648 blocks"));
  CHECK_THROWS_WITH(launch(1, 1, [large = std::array<char, 4097>{}] { (void)large; }), contains("4097 bytes"));
  CHECK_THROWS_WITH(launch(1, 1, [] {}, 48 * 1024 + 1), contains("49153 bytes of shared memory"));
  CHECK_THROWS_WITH(launch(1, 1, [] { launch(1, 1, [] {}); }), contains("from inside a kernel"));
}

TEST_CASE("a copy reaches the host when the stream is synchronised, and all is counted") {
  Gpu gpu;
  const Span<int> data = gpu.fresh(3);
  const std::vector sent{4, 5, 6};
  int received = 0;
  cudaMemcpyAsync(data.data(), sent.data(), 12, cudaMemcpyHostToDevice, gpu.stream);
  launch(1, 1, [&] { ++data.update(0); });
  cudaMemcpyAsync(&received, data.data(), 4, cudaMemcpyDeviceToHost, gpu.stream);
  launch(1, 1, [&] { ++data.update(0); });
  CHECK(received == 0);
  cudaStreamSynchronize(gpu.stream);
  CHECK(received == 5);
  CHECK(counters().launches == 2);
  CHECK(counters().host_waits == 1);
  CHECK(counters().bytes_to_device == 12);
  CHECK(counters().bytes_to_host == 4);
}

TEST_CASE("a warp's transactions are the 32-byte sectors it touches") {
  const auto [stride, offset, sectors, fewest] =
      GENERATE(table<int, int, int, int>({{1, 0, 4, 4}, {1, 1, 5, 4}, {2, 0, 8, 4}, {8, 0, 32, 4}, {0, 0, 1, 1}}));
  Gpu gpu({.count_transactions = true});
  const Span<int> data = gpu.zeros(2048);
  launch(1, 64, [&, stride = stride, offset = offset] {
    for (int row = 0; row < 3; ++row) data[512 * row + stride * self() + offset];
  });
  CHECK(counters().requests == 6);
  CHECK(counters().transactions == 6 * sectors);
  CHECK(counters().fewest_transactions == 6 * fewest);
}

TEST_CASE("two host threads use the emulator at once") {
  const auto work = [] {
    int right = 0;
    for (int round = 0; round < 50; ++round) right += tree_sums({}, true) == right_sums ? 1 : 0;
    return right;
  };
  std::future<int> other = std::async(std::launch::async, work);
  CHECK(work() == 50);
  CHECK(other.get() == 50);
}
