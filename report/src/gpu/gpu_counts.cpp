// What the interpreter counted, and the model that turns it into times.
#include <algorithm>

#include <shoal/detail/report/wording.hpp>

#include "sections/draft.hpp"

namespace shoal::detail::study {
namespace {

// The default form first.
std::vector<const GpuEntry*> entries_in_order(const GpuCase& one) {
  std::vector<const GpuEntry*> entries;
  entries.reserve(one.entries.size());
  for (const GpuEntry& entry : one.entries) entries.push_back(&entry);
  std::ranges::stable_sort(entries, {}, [](const GpuEntry* entry) {
    return std::pair(entry->form != default_gpu_form, place_of_backend(entry->model));
  });
  return entries;
}

std::vector<Cell> steady_cells(const RunRecord& run, const Stage& steady, const ModelledGpu& gpu) {
  const interpreter::Work work = steady.work();
  const auto each = [&](std::int64_t total) {
    return static_cast<double>(total) / static_cast<double>(run.steady_iterations());
  };
  const ModelledTime time = iteration_time(run, gpu);
  const bool graph = std::ranges::any_of(steady.launches, &Launches::in_graph);
  const bool known = time.longest.registers > 0;
  return {limit_name(time.main_limit()),
          Cell(rounded(each(steady.launch_count())), graph ? "in a graph" : ""),
          abridged(each(work.path)),
          abridged(each(work.warp_instructions)),
          percent_text(each(work.active_lanes) / std::max(1.0, 32 * each(work.warp_instructions))),
          abridged(each(work.sectors_read) + each(work.sectors_written)),
          known ? Cell(grouped(time.longest.registers)) : absent_cell(),
          known ? Cell(grouped(time.longest.stack_bytes)) : absent_cell(),
          known ? Cell(percent_text(occupancy(time.longest, gpu))) : absent_cell()};
}

Table steady_table(const GpuComparison& gpus, const GpuPlatform& platform, const std::vector<const GpuCase*>& cases) {
  Table table{"",
              {"Algorithm", "Model", "Bound by (modelled)", "Launches", "Path", "Warp instructions", "Active lanes",
               "Sectors", "Registers", "Stack bytes", "Occupancy"},
              3};
  for (const GpuCase* one : cases) {
    const std::string label = gpus.label_of(*one);
    for (const GpuEntry* entry : entries_in_order(*one)) {
      const RunRecord& run = *entry->counted;
      std::vector<Cell> row{label.substr(label.rfind(": ") + 2),
                            Cell(entry->model + ", " + entry->form, run.result.kernels)};
      std::ranges::move(steady_cells(run, run.counts.value_or(Counts{}).steady, *platform.gpu),
                        std::back_inserter(row));
      table.rows.push_back(std::move(row));
    }
  }
  return table;
}

Table host_table(const GpuComparison& gpus, const GpuPlatform& platform) {
  Table table{
      "Set-up, which no modelled time includes, and what the host does in a burst of iterations. The least and "
      "the most over all single runs, in the form own.",
      {"Model", "Set-up: allocations", "Set-up: launches", "Set-up: host waits", "A burst: allocations",
       "A burst: copies", "A burst: host waits"}};
  for (const std::string& model : gpus.models) {
    std::array<std::set<std::int64_t>, 6> seen;
    for (const GpuCase& one : platform.cases) {
      for (const GpuEntry& entry : one.entries) {
        if (entry.model != model || entry.form != default_gpu_form || one.setting.contains("together")) continue;
        const auto [set_up, steady] = entry.counted->counts.value_or(Counts{});
        const std::array counts{set_up.allocations, set_up.launch_count(), set_up.host_waits,
                                steady.allocations, steady.copies,         steady.host_waits};
        for (std::size_t k = 0; k < counts.size(); ++k) seen[k].insert(counts[k]);
      }
    }
    if (seen.front().empty()) continue;
    std::vector<Cell>& row = table.rows.emplace_back(1, model);
    for (const std::set<std::int64_t>& counts : seen) row.emplace_back(span_text(counts));
  }
  return table;
}

}  // namespace

void add_gpu_counts(const GpuComparison& gpus, Section& section) {
  const GpuPlatform& platform = *gpus.counted();
  section.add(Heading{"The counts"});
  section.add_text(
      "These are exact and repeatable, and are given for one steady iteration. The path adds up the instructions of "
      "each launch's longest warp. A sector is 32 bytes of global memory that a warp asks for. Registers and stack are "
      "what ptxas says of the kernel with the longest modelled time, and the occupancy is what they allow on an " +
      platform.name + ". A form that stays on the device for a whole burst shows a fraction of a launch.");
  for (const GpuWorkload& workload : gpus.workloads) {
    const std::vector<const GpuCase*> cases = platform.cases_of(workload.setting);
    if (!cases.empty()) section.add_folded(workload.title + ", " + workload.size, steady_table(gpus, platform, cases));
  }
  section.add_table(host_table(gpus, platform));
}

void add_time_model(Section& section) {
  section.add(Heading{"The time model"});
  section.add_text("A launch costs its overhead and the greatest of four times:");
  section.add(PointList{{
      {"Path.",
       "The longest warp takes 4 cycles an instruction, more where f64 lanes are few, and a trip to the L2 cache for "
       "each load."},
      {"Occupancy.", "All warps take that long, as many at once as registers and shared memory allow."},
      {"Issue rate.",
       "A multiprocessor issues 4 warp instructions a cycle, and no more arithmetic than it has lanes for."},
      {"Bandwidth.",
       "Each sector moves at the L2 cache's rate if three matrices of N × D fit there, and else at the memory's."},
  }});
  section.add_text(
      "It leaves out what ptxas does to the PTX, the L1 cache, loads that overlap, the stack, barriers, and the host's "
      "wait at the end of a burst.");
  Table table{
      "The two GPUs. Sizes, clocks and memory bandwidths are the maker's. The rest is from the measurements in "
      "RRZE-HPC's gpu-benches; for the RTX 4090, from those of the L40, which has the same chip.",
      {"GPU", "Multiprocessors", "Clock", "Warps in each", "f32, f64 lanes in each", "L2 cache", "L2 latency",
       "L2 bandwidth", "Memory bandwidth", "Launch", "Launch in a graph"}};
  for (const ModelledGpu& gpu : modelled_gpus) {
    table.rows.push_back({Cell(gpu.name, gpu.kind), grouped(gpu.multiprocessors), rounded(gpu.clock / 1e9) + " GHz",
                          grouped(gpu.most_warps), grouped(gpu.f32_lanes) + ", " + grouped(gpu.f64_lanes),
                          rounded(gpu.cache_bytes / (1 << 20)) + " MiB", rounded(gpu.load_cycles) + " cycles",
                          rounded(gpu.cache_bandwidth / 1e12) + " TB/s", rounded(gpu.memory_bandwidth / 1e12) + " TB/s",
                          duration_text(gpu.launch_seconds), duration_text(gpu.graph_launch_seconds)});
  }
  section.add_table(std::move(table));
}

}  // namespace shoal::detail::study
