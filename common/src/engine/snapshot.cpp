#include "snapshot.hpp"

#include <shoal/errors.hpp>

namespace shoal::detail {
namespace {

std::optional<std::string> saved_name(const std::string& name, const Array& array, bool mid_iteration) {
  if (array.role == Role::state) return name;
  if ((array.role == Role::scratch || array.role == Role::zeroed) && mid_iteration) return "unfinished/" + name;
  return std::nullopt;
}

}  // namespace

NamedArrays read_arrays(const Workspace& workspace, bool mid_iteration) {
  NamedArrays arrays;
  for (const auto& [name, array] : workspace.arrays()) {
    if (const auto saved = saved_name(name, array, mid_iteration)) {
      arrays[*saved] = workspace.read_bytes(array, 0, array.count);
    }
  }
  return arrays;
}

void write_arrays(Workspace& workspace, const NamedArrays& arrays, bool mid_iteration) {
  for (const auto& [name, array] : workspace.arrays()) {
    if (const auto saved = saved_name(name, array, mid_iteration); saved && arrays.contains(*saved)) {
      workspace.write_bytes(array, arrays.at(*saved));
    } else if (array.role == Role::cache) {
      workspace.write_bytes(array, Bytes(array.count * workspace.item_bytes(array)));
    }
  }
}

void store_snapshot(Snapshot snapshot, const RankGroup& rank_group, const std::string& prefix, State& state) {
  for (auto& [name, bytes] : snapshot.arrays) state.arrays[prefix + name] = rank_group.gather(std::move(bytes));
  state.arrays[prefix + "verdict"] = to_bytes(std::array{snapshot.verdict});
  state.arrays[prefix + "trace"] = to_bytes(snapshot.trace);
  const std::vector<JournalEntry> journal = rank_group.gather(std::move(snapshot.journal));
  if (!journal.empty()) state.arrays[prefix + "journal"] = to_bytes(journal);
}

const Bytes& saved_array(const State& state, const std::string& name, std::optional<std::size_t> bytes) {
  const auto found = state.arrays.find(name);
  if (found == state.arrays.end() || (bytes && found->second.size() != *bytes)) {
    throw InvalidInput("the saved state is damaged: its array '" + name + "' is missing or has the wrong size");
  }
  return found->second;
}

Snapshot stored_snapshot(const State& state, const std::string& prefix, const Plan& plan, const Workspace& workspace,
                         bool mid_iteration) {
  // It kept no tallies and no orders, and its scratch arrays were fewer.
  const bool is_first_release = is_from_first_release(state);
  Snapshot snapshot;
  for (const auto& [name, array] : workspace.arrays()) {
    const auto saved = saved_name(name, array, mid_iteration);
    if (!saved) continue;
    Bytes& own = snapshot.arrays[*saved];
    if (array.count == 0) continue;
    const std::size_t island_bytes = array.count / plan.own.count * workspace.item_bytes(array);
    if (is_first_release && !state.arrays.contains(prefix + *saved) &&
        (name == "tallies" || array.role != Role::state)) {
      own.assign(island_bytes * plan.own.count, name == "pending_orders" ? std::byte{0xFF} : std::byte{0});
      continue;
    }
    const std::span all = saved_array(state, prefix + *saved, island_bytes * plan.islands);
    own = to_bytes(all.subspan(island_bytes * plan.own.first, island_bytes * plan.own.count));
  }
  const std::string islands = prefix + (mid_iteration ? "unfinished/islands_before" : "islands");
  snapshot.islands = from_bytes<Island>(saved_array(state, islands, sizeof(Island) * plan.islands));
  snapshot.verdict = from_bytes<Verdict>(saved_array(state, prefix + "verdict", sizeof(Verdict)))[0];
  snapshot.trace = from_bytes<double>(saved_array(state, prefix + "trace", std::nullopt));
  if (const auto found = state.arrays.find(prefix + "journal"); found != state.arrays.end()) {
    snapshot.journal = from_bytes<JournalEntry>(found->second);
  }
  return snapshot;
}

}  // namespace shoal::detail
