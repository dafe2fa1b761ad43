// Where a run's Thrust algorithms go on a GPU: onto its stream without waiting, or into a CUDA graph.
#pragma once

#include <cuda_runtime.h>
#include <thrust/system/cuda/execution_policy.h>

#include <algorithm>
#include <cstring>
#include <map>

#include <shoal/detail/backends/cuda_device.hpp>

// After the device.
#include <shoal/detail/backends/cuda_backend.hpp>

#include "device.hpp"
#include "visit.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

// Thrust's temporary storage, from the run's own memory, since cudaMalloc and cudaFree wait for the device. All its
// users are on one stream, so a block may be lent again while the kernel that last had it is still queued.
class TemporaryStorage {
 public:
  using value_type = char;

  explicit TemporaryStorage(Backend& owner) : owner_(owner) {}

  char* allocate(std::ptrdiff_t bytes) {
    auto block = std::ranges::find_if(blocks_, [&](const Block& own) { return !own.lent && own.bytes >= bytes; });
    if (block == blocks_.end()) {
      char* start = Span<char>(owner_.allocate(std::max<std::ptrdiff_t>(bytes, 1), false), bytes).data();
      block = blocks_.insert(std::ranges::upper_bound(blocks_, bytes, {}, &Block::bytes), {start, bytes, false});
    }
    block->lent = true;
    return block->start;
  }

  void deallocate(char* start, std::size_t /*bytes*/) {
    for (Block& block : blocks_) block.lent = block.lent && block.start != start;
  }

 private:
  struct Block {
    char* start;
    std::ptrdiff_t bytes;
    bool lent;
  };

  Backend& owner_;
  std::vector<Block> blocks_;  // the smallest first
};

class ThrustQueue : public CudaBackend, public ThrustDevice {
 public:
  static constexpr int longest_graph = 8;  // in iterations
  static constexpr std::size_t argument_bytes = longest_graph * 2048;

  ThrustQueue(const CudaDevice& gpu, std::size_t own_bytes) : CudaBackend(gpu, own_bytes + argument_bytes) {}

  auto policy() { return thrust::cuda::par_nosync(storage_).on(stream()); }
  bool launches() const { return mode_ != Mode::replay; }
  bool uses_graphs() const { return plan.shares_work; }

  template <class Rule>
  RuleArgument<Rule> argument(const Rule& rule) {
    if (mode_ == Mode::direct) return {rule, nullptr};
    const std::size_t at = (arguments_.size() + alignof(Rule) - 1) / alignof(Rule) * alignof(Rule);
    arguments_.resize(at + sizeof rule);
    std::memcpy(&arguments_[at], &rule, sizeof rule);
    return {rule, reinterpret_cast<const Rule*>(Span<char>(argument_slots_, 0).data() + at)};
  }

  // Does what iterate() queues for `iterations` iterations, in one copy and one launch. It must queue the same kernels
  // each time, for the same search, and never wait.
  template <class Iterate>
  void as_graph(int iterations, Iterate iterate) {
    if (argument_slots_ == Address{}) argument_slots_ = allocate(argument_bytes, false);
    Graph& graph = graphs_[iterations];
    arguments_.clear();
    if (graph == nullptr) {
      graph = captured(iterate);
    } else {
      in_mode(Mode::replay, iterate);
    }
    if (arguments_.size() > argument_bytes) throw Error("thrust: an iteration has too many rules for a graph");
    upload(argument_slots_, arguments_.data(), arguments_.size());
    check(cudaGraphLaunch(graph.get(), stream()), "cudaGraphLaunch");
    ran_graph_ = true;
  }

 protected:
  bool ran_graph() const { return ran_graph_; }

 private:
  enum class Mode : std::uint8_t { direct, capture, replay };

  struct Destroy {
    void operator()(cudaGraph_t graph) const { cudaGraphDestroy(graph); }
    void operator()(cudaGraphExec_t graph) const { cudaGraphExecDestroy(graph); }
  };
  using Graph = std::unique_ptr<std::remove_pointer_t<cudaGraphExec_t>, Destroy>;
  using Recording = std::unique_ptr<std::remove_pointer_t<cudaGraph_t>, Destroy>;

  template <class Iterate>
  void in_mode(Mode mode, Iterate iterate) {
    struct Restore {
      Mode& mode;
      ~Restore() { mode = Mode::direct; }
    } const restore{mode_};
    mode_ = mode;
    iterate();
  }

  // Relaxed, since temporary storage beyond what was reserved is allocated on the way.
  template <class Iterate>
  Graph captured(Iterate iterate) {
    check(cudaStreamBeginCapture(stream(), cudaStreamCaptureModeRelaxed), "cudaStreamBeginCapture");
    std::exception_ptr failure;
    try {
      in_mode(Mode::capture, iterate);
    } catch (...) {
      failure = std::current_exception();
    }
    cudaGraph_t recorded = nullptr;
    const cudaError_t ended = cudaStreamEndCapture(stream(), &recorded);
    const Recording recording(recorded);
    if (failure) std::rethrow_exception(failure);
    check(ended, "cudaStreamEndCapture");
    cudaGraphExec_t graph = nullptr;
    check(cudaGraphInstantiate(&graph, recorded, 0), "cudaGraphInstantiate");
    return Graph(graph);
  }

  TemporaryStorage storage_{*this};
  Mode mode_ = Mode::direct;
  std::vector<std::byte> arguments_;
  Address argument_slots_{};
  std::map<int, Graph> graphs_;
  bool ran_graph_ = false;
};

// The entry points of the kernels, which are compiled once for each precision (dispatch.cuh). The first has the driver
// load them, and compile them if the build has only PTX for this GPU.
template <class Real>
void load_kernels(const CudaDevice& device, const GpuRefusal& refusal);
template <class Real>
void dispatch(const Program& program, ThrustQueue& queue);

}  // namespace shoal::detail::inline SHOAL_TARGET
