// Bursts of iterations: how long to make one and how to run it, for a single run and for runs that share launches.
#pragma once

#include <chrono>

#include "binding/execution_context.hpp"
#include "rank_group.hpp"

namespace shoal::detail {

inline constexpr double burst_seconds = 0.05;

inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// A stand-in's clock says nothing of a GPU's, and its counts of launches and waits must repeat.
inline bool is_stand_in(Device device) { return device == Device::interpreted || device == Device::emulated; }

// The iterations for the burst after one of this length. They begin at 1 and grow only as they prove quick, so no
// kernel outlasts a display's watchdog. `time_left` is infinite without a limit.
std::int64_t next_pace(bool timed, int length, double seconds, double time_left);

// `wanted`, or fewer where the logs are full or the run ends.
int fitting_length(const Plan& plan, std::span<const Island> islands, int iteration, std::int64_t wanted);

// Before a burst, with the records of this process's islands.
void begin_log(ExecutionContext& context, std::span<const Island> own);

// In place, with all that lies between the iterations.
void run_iterations(ExecutionContext& context, const RankGroup& rank_group, int first, int last);
// Migration and the value rules.
void meet_after(ExecutionContext& context, const RankGroup& rank_group, int iteration);

// Whether this iteration opens with Job::cross.
bool opens_with_crosses(const Plan& plan, int iteration);

// The first iteration from this one on after which the islands migrate, if they ever do.
std::int64_t next_migration(const Plan& plan, int iteration);

}  // namespace shoal::detail
