// WOA and WOAmM in the form of Khetan, Mittal, Sen and Sharma: an island of up to 32 whales is one warp, which runs a
// whole burst of iterations with each whale in a thread's registers. The rules are those of the general path.
//
// The objective picks its coordinates at run time, which registers do not allow, so candidates wait in shared memory.
#pragma once

#include <shoal/detail/kernel/program.hpp>

#include "team.cuh"

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int max_register_dim = warp_size;

// A phase (kernel/evaluation.hpp) that only hands the fitness back.
struct Report : SingleTrials {
  Fitness* found;

  template <class Pod, class Team>
  SHOAL_DEVICE void accept(const Pod& /*pod*/, Team& /*team*/, Trial /*trial*/, Fitness fitness) const {
    *found = fitness;
  }
};

// One lane. Lanes beyond the island's size shadow its last whale, so that every shuffle has the whole warp; they
// evaluate nothing and never win.
template <class Real, bool with_mutualism>
class Whale {
 public:
  using Pod = Whales<Real, with_mutualism>;
  static constexpr int candidate_rows = Pod::candidates_per_whale * warp_size;

  SHOAL_DEVICE explicit Whale(const Pod& pod)
      : pod_(pod),
        count_(pod.live(static_cast<int>(blockIdx.x))),
        self_{static_cast<int>(blockIdx.x), min(lane(), count_ - 1)},
        candidates_{shared_span<Real>(0, candidate_rows * pod.dim), 1, candidate_rows},
        fitness_(exists() ? pod.fitness[pod.slot(self_)] : worst_fitness()),
        best_coordinate_(lane() < pod.dim ? pod.best[self_.island].get(lane()) : 0) {
    for_coordinates([&](int j) { x_[j] = pod.position(self_).get(j); });
    for_candidates([](const Row<Real>& stored, const Row<Real>& shared, int j) { shared.set(j, stored.get(j)); });
  }

  SHOAL_DEVICE void save() const {
    __syncwarp();
    if (lane() < pod_.dim) pod_.best[self_.island].set(lane(), best_coordinate_);
    if (!exists()) return;
    pod_.fitness.set(pod_.slot(self_), fitness_);
    for_coordinates([&](int j) { pod_.position(self_).set(j, x_[j]); });
    for_candidates([](const Row<Real>& stored, const Row<Real>& shared, int j) { stored.set(j, shared.get(j)); });
  }

  SHOAL_DEVICE void live_together(int t) {
    const Words draws = words(t, Pod::partners);
    const Partners drawn = draw_partners(draws, self_.index, count_);
    const Fitness of_first = from_lane(fitness_, drawn.stronger);
    const Partners chosen = by_fitness(drawn, of_first, from_lane(fitness_, drawn.weaker));
    const Real own_benefit = benefit_factor<Real>(draws, false);
    const Real offered_benefit = benefit_factor<Real>(draws, true);
    const Row<Real> own = candidates_[lane()];
    const Row<Real> offer = candidates_[warp_size + lane()];
    const bool tries = may_evaluate(self_.index);
    const bool offers = may_evaluate(count_ + self_.index);
    if (tries) draw_into(own, t, Pod::own_step);
    if (offers) draw_into(offer, t, Pod::offered_step);
    for_coordinates([&](int j) {
      const Real weaker = from_lane(x_[j], chosen.weaker);
      const Real stronger = from_lane(x_[j], chosen.stronger);
      if (tries) own.set(j, inside_box(mutualism(x_[j], x_[j], weaker, stronger, own_benefit, own.get(j)), j));
      if (offers)
        offer.set(j, inside_box(mutualism(weaker, x_[j], weaker, stronger, offered_benefit, offer.get(j)), j));
    });

    // Ties go to the whale's own candidate, then to the lowest offering whale.
    Fitness best = tries ? evaluate(own, self_.index) : worst_fitness();
    int best_row = lane();
    const Fitness offered = offers ? evaluate(offer, count_ + self_.index) : worst_fitness();
    SHOAL_ROLLED
    for (int maker = 0; maker < count_; ++maker) {
      const Fitness rival = from_lane(offered, maker);
      if (from_lane(chosen.weaker, maker) != lane() || !better(rival, best)) continue;
      best = rival;
      best_row = warp_size + maker;
    }
    __syncwarp();
    become_if(better(best, fitness_), candidates_[best_row], best);
    settle(2 * count_, Closing{});
  }

  SHOAL_DEVICE void swim(Closing closing) {
    const int t = closing.t;
    const Manoeuvre<Real> move = draw_manoeuvre(words(t, Pod::manoeuvre), pod_.elapsed(t));
    const int other = below(words(t, Pod::random_whale)[0], count_);
    const Row<Real> own = candidates_[lane()];
    const bool tries = may_evaluate(self_.index);
    for_coordinates([&](int j) {
      const Real of_best = from_lane(best_coordinate_, j);
      const Real of_other = from_lane(x_[j], other);
      if (tries) own.set(j, inside_box(move(x_[j], move.around_best ? of_best : of_other), j));
    });
    const Fitness found = tries ? evaluate(own, self_.index) : worst_fitness();
    become_if(tries && (!pod_.greedy || better(found, fitness_)), own, found);
    settle(count_, closing);
  }

 private:
  SHOAL_DEVICE bool exists() const { return lane() < count_; }
  SHOAL_DEVICE bool may_evaluate(int order) const { return exists() && pod_.affords(self_.island, order); }

  // Unrolled, so that x_[j] is a register.
  template <class Function>
  SHOAL_DEVICE void for_coordinates(Function function) const {
    SHOAL_UNROLLED
    for (int j = 0; j < max_register_dim; ++j) {
      if (j < pod_.dim) function(j);
    }
  }

  // The last candidates are part of a saved state, which must not depend on the form.
  template <class Function>
  SHOAL_DEVICE void for_candidates(Function function) const {
    for (int k = 0; k < Pod::candidates_per_whale; ++k) {
      const Row<Real> stored = pod_.points[pod_.point_index(self_, 1 + k)];
      WarpTeam<Real>(pod_.dim, 1).for_coordinates([&](int j) {
        function(stored, candidates_[k * warp_size + lane()], j);
      });
    }
  }

  SHOAL_DEVICE Words words(int t, std::uint32_t purpose) const {
    return block_of(pod_.stream(self_.island, t, purpose), self_.index);
  }

  // In a loop of its own, which keeps Philox out of the unrolled ones.
  SHOAL_DEVICE void draw_into(const Row<Real>& row, int t, std::uint32_t purpose) const {
    WarpTeam<Real> team(pod_.dim, 1);
    auto u = team.uniforms(pod_.stream(self_.island, t, purpose), self_.index);
    team.for_coordinates([&](int j) { row.set(j, u(j)); });
  }

  SHOAL_DEVICE Real inside_box(Real x, int j) const { return clamp(x, pod_.lower().get(j), pod_.upper().get(j)); }

  SHOAL_DEVICE Fitness evaluate(const Row<Real>& candidate, int order) const {
    Fitness found{};
    WarpTeam<Real, Family::classic> team(pod_.dim, 1);
    const Evaluating<Report> phase{{{}, &found}, Subphase::whole, 0};
    const Trial trial{self_, order};
    phase.conclude(pod_, team, trial, team.evaluate(pod_.catalogue, candidate, noise_of(pod_, trial)));
    return found;
  }

  SHOAL_DEVICE void become_if(bool accepted, const Row<Real>& candidate, Fitness found) {
    fitness_ = accepted ? found : fitness_;
    for_coordinates([&](int j) { x_[j] = accepted ? candidate.get(j) : x_[j]; });
  }

  SHOAL_DEVICE void settle(int evaluations, Closing closing) {
    const int leader = warp_argmin({rank_key(fitness_), lane()}).index;
    const Fitness leading = from_lane(fitness_, leader);
    const bool improved = better(leading, pod_.islands[self_.island].best);
    if (improved) {  // in every lane or in none
      for_coordinates([&](int j) {
        const Real coordinate = from_lane(x_[j], leader);
        best_coordinate_ = j == lane() ? coordinate : best_coordinate_;
      });
    }
    LaneGroup{warp_size}.once([&] {
      if (improved) pod_.islands.update(self_.island).best = leading;
      spend(pod_, self_.island, evaluations);
      if (closing.t >= 0) close_iteration(pod_, self_.island, closing);
    });
  }

  const Pod& pod_;
  int count_;
  Member self_;
  Matrix<Real> candidates_;
  Fitness fitness_;
  Real best_coordinate_;  // lane j holds coordinate j of the island's best point
  Real x_[max_register_dim] = {};
};

template <class Real, bool with_mutualism>
__global__ void __launch_bounds__(warp_size, 1)
    whale_warp(const __grid_constant__ Whales<Real, with_mutualism> pod, const Task task) {
  Whale<Real, with_mutualism> whale(pod);
  for (int t = task.first; t <= task.last && pod.islands[blockIdx.x].active != 0; ++t) {
    if constexpr (with_mutualism) whale.live_together(t);
    whale.swim({t, task.log_from});
  }
  whale.save();
}

// Takes whole iterations from 1 on, and returns false, having done nothing, if they do not suit it.
template <class Search>
bool launch_whale_warp(const Search& /*search*/, const Task& /*task*/, cudaStream_t /*stream*/) {
  return false;
}

template <class Real, bool with_mutualism>
bool launch_whale_warp(const Whales<Real, with_mutualism>& pod, const Task& task, cudaStream_t stream) {
  if (pod.capacity > warp_size || pod.dim > max_register_dim || !pod.rounded.cells.empty()) return false;
  if (family_of(pod.catalogue) != Family::classic) return false;
  const std::size_t shared_bytes = sizeof(Real) * pod.candidates_per_whale * warp_size * pod.dim;
  launch(whale_warp<Real, with_mutualism>, {pod.island_count, warp_size, shared_bytes}, stream, pod, task);
  return true;
}

}  // namespace shoal::detail::inline SHOAL_TARGET
