// A copy of a run, as one rank holds it, and its place in a State.
#pragma once

#include <shoal/state.hpp>

#include "host_calls/journal.hpp"
#include "rank_group.hpp"

namespace shoal::detail {

using NamedArrays = std::map<std::string, Bytes>;

struct Snapshot {
  NamedArrays arrays;           // this rank's part, under the names that a state gives them
  std::vector<Island> islands;  // of all ranks, after the last whole iteration
  Verdict verdict{};
  std::vector<double> trace;
  std::vector<JournalEntry> journal{};  // this rank's evaluations since then
};

// Scratch matters only in the middle of an iteration.
NamedArrays read_arrays(const Workspace& workspace, bool mid_iteration);
void write_arrays(Workspace& workspace, const NamedArrays& arrays, bool mid_iteration);

// Version 0.1.0.
inline bool is_from_first_release(const State& state) { return !state.arrays.contains("tallies"); }

// A state's arrays hold all islands in order, so the number of ranks may change in between. The names of a second
// snapshot have a prefix.
void store_snapshot(Snapshot snapshot, const RankGroup& rank_group, const std::string& prefix, State& state);
// These throw InvalidInput for a damaged state. The journal comes with the entries of all ranks.
Snapshot stored_snapshot(const State& state, const std::string& prefix, const Plan& plan, const Workspace& workspace,
                         bool mid_iteration);
const Bytes& saved_array(const State& state, const std::string& name, std::optional<std::size_t> bytes);

}  // namespace shoal::detail
