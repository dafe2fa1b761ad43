#include "form.cuh"

#include <shoal/errors.hpp>

#include "block.cuh"

namespace shoal::detail::inline SHOAL_TARGET {
namespace {

// A block that serves a whole island takes its members in several rounds, where a grid would take all at once but pay
// for its launches. Work is counted in steps: a thread's work on one coordinate of a cheap function.
bool block_beats_grid(const Workload& workload, int team_threads) {
  constexpr int islands_that_fill_a_gpu = 128;
  constexpr double cheap_cost = 1.5;
  constexpr int steps_of_bookkeeping = 4;
  constexpr double steps_worth_the_launches = 64;
  const int extra_rounds = divide_up(workload.capacity * team_threads, block_size) - 1;
  const double steps = divide_up(workload.dim, team_threads) * workload.cost / cheap_cost + steps_of_bookkeeping;
  return workload.islands >= islands_that_fill_a_gpu || extra_rounds * steps <= steps_worth_the_launches;
}

}  // namespace

Form choose_form(const Workload& workload, CudaForm asked) {
  const bool from_a_paper = asked == CudaForm::thread_per_individual || asked == CudaForm::three_kernels;
  const bool warp_teams = workload.dim > warp_size && !from_a_paper;
  const int team_threads = warp_teams ? warp_size : 1;
  const bool fits_a_block = workload.capacity <= tile_size;
  if (asked == CudaForm::resident && !fits_a_block) {
    throw InvalidInput("an island of " + std::to_string(workload.capacity) +
                       " slots is too large for the resident form, which takes at most " + std::to_string(tile_size));
  }
  const bool resident = asked == CudaForm::resident ||
                        (asked == CudaForm::automatic && fits_a_block && block_beats_grid(workload, team_threads));
  if (!resident) return {asked, warp_teams, 0};
  return {asked, warp_teams, min(block_size, warp_size * divide_up(workload.capacity * team_threads, warp_size))};
}

std::string form_name(const Form& form) {
  return std::string(form.resident_threads > 0 ? "resident (a block an island), " : "grid (a launch an operation), ") +
         (form.warp_teams ? "a warp an individual" : "a thread an individual");
}

}  // namespace shoal::detail::inline SHOAL_TARGET
