// L-SHADE (Tanabe and Fukunaga, 2014): differential evolution that learns its step F and crossover rate CR from its
// successes, keeps an archive of beaten parents, and shrinks its population over the run.
#pragma once

#include <shoal/detail/algorithms/paired_rows.hpp>
#include <shoal/detail/kernel/claims.hpp>
#include <shoal/detail/kernel/fold.hpp>
#include <shoal/detail/kernel/random/deviates.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

inline constexpr int lshade_final_population = 4;

SHOAL_INLINE int nearest_whole(double x) { return static_cast<int>(floor(x + 0.5)); }

SHOAL_INLINE int planned_population(int first, double share_spent) {
  return nearest_whole(first + (lshade_final_population - first) * min(share_spent, 1.0));
}

// The fall in violation or, for a feasible parent, in value.
SHOAL_INLINE double success_weight(const Fitness& parent, const Fitness& trial) {
  const double fall = parent.violation > 0 ? parent.violation - trial.violation : parent.value - trial.value;
  return is_finite(fall) ? fall : 0;
}

// A coordinate that leaves the box goes halfway from the parent to the wall.
template <class V>
SHOAL_INLINE V repaired(V mutant, V parent, V lower, V upper) {
  const V wall = clamp(mutant, lower, upper);
  return wall == mutant ? mutant : clamp(fma(RealOf<V>(0.5), wall - parent, parent), lower, upper);
}

// F, which is drawn again unless it is positive.
template <class V>
SHOAL_INLINE V step_around(V centre, V cauchy_deviate) {
  return min(splat<V>(1), fma(RealOf<V>(0.1), cauchy_deviate, centre));
}

template <class V>
SHOAL_INLINE V rate_around(V centre, V normal_deviate) {
  return centre == V{} ? V{} : clamp(fma(RealOf<V>(0.1), normal_deviate, centre), V{}, splat<V>(1));
}

// What all trials of an island's iteration share.
struct DonorCounts {
  int live;
  int elite;
  int archived;
};

// p is a rank among the elite, a a member, and b a member or, past them, an archived parent.
template <class Index>
struct Donors {
  Index p;
  Index a;
  Index b;
  Index forced;  // the coordinate that is always the mutant's
};

template <class Draws, class Index>
SHOAL_INLINE Donors<Index> draw_donors(const Draws& draws, Index own, DonorCounts count, int dim) {
  const Index a = other_than(draws[1], count.live, own);
  return {below(draws[0], count.elite), a, other_than(draws[2], count.live + count.archived, own, a),
          below(draws[3], dim)};
}

template <class Real>
struct Lshade : PairedRows<Real> {
  static constexpr Description description{
      .name = "lshade",
      .summary = "Self-adapting differential evolution with a shrinking population",
      .default_population_per_dim = 18,
      .min_population = lshade_final_population,
      .has_schedule = true};
  static constexpr Parameter parameters[] = {
      {"memory", "slots that remember successful F and CR", Parameter::Kind::whole, 6, 1, 1000},
      {"archive", "the archive's size as a multiple of the population", Parameter::Kind::real, 2.6, 0, 10},
      {"p", "the share of the population that counts as best", Parameter::Kind::real, 0.11, 0, 1}};

  enum Purpose : std::uint8_t { control = 1, donors, crossover, archive_slot, step_again };

  struct Control {
    Real step;  // F
    Real rate;  // CR
  };

  struct Cursors {
    std::int32_t archived;
    std::int32_t next_memory;
  };

  int memory_size = 0;
  double archive_ratio = 0;
  double elite_share = 0;
  bool by_evaluations = false;
  int archive_stride = 0;
  Matrix<Real> archive;
  Span<Control> memory;
  Span<Cursors> cursors;  // saved as "books"
  Span<int> elite_rows;
  Span<Control> controls;
  Span<double> weights;
  Span<std::int64_t> flags;  // who stays, and later who succeeded
  Span<std::int64_t> flags_up_to;
  Span<int> archive_targets;
  Claims overwrites;

  template <class Setup>
  void prepare(Setup& setup) {
    memory_size = setup.whole("memory");
    archive_ratio = setup.number("archive");
    elite_share = setup.number("p");
    by_evaluations = setup.has_evaluation_budget();
    archive_stride = archive_room(this->capacity);
    this->prepare_rows(setup);
    setup.state(archive, "archive", archive_stride);
    setup.state(memory, "memory", memory_size, Control{Real(0.5), Real(0.5)});
    setup.state(cursors, "books", 1);
    setup.scratch(elite_rows, "elite_rows", this->capacity);
    setup.scratch(controls, "controls", this->capacity);
    setup.scratch(weights, "weights", this->capacity);
    setup.scratch(flags, "flags", this->capacity);
    setup.scratch(flags_up_to, "flags_up_to", this->capacity);
    setup.scratch(archive_targets, "archive_targets", this->capacity);
    overwrites.prepare(setup, archive_stride, this->capacity);
  }

  SHOAL_INLINE int archive_room(int population) const { return nearest_whole(archive_ratio * population); }

  SHOAL_INLINE int population_at(int island, int t) const {
    const Island& state = this->islands[island];
    if (t == 1) return state.size;
    return planned_population(
        state.size, by_evaluations ? static_cast<double>(state.evaluations) / static_cast<double>(state.budget)
                                   : static_cast<double>(t - 1) / this->schedule_length);
  }

  // The population shrinks as an iteration begins, so that one ranking serves both that and the choice of the best.
  struct Select {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const Lshade& de, Team& /*team*/, Member rank) const {
      const int at = de.slot(rank.island, de.order[de.slot(rank)]);
      de.elite_rows.set(de.slot(rank), de.rows[at]);
      de.flags.set(at, rank.index < de.population_at(rank.island, t) ? 1 : 0);
    }
  };

  struct CompactSurvivors {
    template <class Team>
    SHOAL_INLINE void operator()(const Lshade& de, Team& /*team*/, Member member) const {
      if (de.flags[de.slot(member)] == 0) return;
      de.parents.set(de.slot(member.island, static_cast<int>(de.flags_up_to[de.slot(member)]) - 1),
                     de.as_parent(member));
    }
  };

  struct Shrink {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const Lshade& de, Team& /*team*/, Member item) const {
      const int live = de.population_at(item.island, t);
      de.islands.update(item.island).live = live;
      Cursors& own = de.cursors.update(item.island);
      own.archived = min(own.archived, de.archive_room(live));
    }
  };

  SHOAL_INLINE DonorCounts counts(int island) const {
    const int live = this->live(island);
    return {live, max(2, nearest_whole(elite_share * live)), cursors[island].archived};
  }

  struct Crossing {
    Row<Real> y;
    Row<Real> x;
    Row<Real> x_p;
    Row<Real> x_a;
    Row<Real> x_b;
  };

  SHOAL_INLINE Control recalled(int island, std::uint32_t word) const {
    return memory[island * memory_size + below(word, memory_size)];
  }

  SHOAL_INLINE Row<Real> archived(int island, int entry) const { return archive[island * archive_stride + entry]; }

  struct Evolve : PlainTrials {
    int t;

    // CR is normal and F is Cauchy around a drawn memory slot.
    SHOAL_INLINE Control draw_control(const Lshade& de, Member member, Words words) const {
      Control centre = de.recalled(member.island, words[0]);
      FourDraws<Real> draws = four_draws<Real>(words);
      return {positive_step(de, member, centre.step, step_around(centre.step, cauchy(draws.u[3]))),
              rate_around(centre.rate, normal(draws.u[1], draws.u[2]))};
    }

    SHOAL_INLINE Stream redraws(const Lshade& de, int island, std::uint32_t attempt) const {
      return de.stream(island, t, step_again + attempt * purpose_count);
    }

    SHOAL_INLINE Real positive_step(const Lshade& de, Member member, Real centre, Real step) const {
      for (std::uint32_t attempt = 0; !(step > 0); ++attempt) {
        Words again = block_of(redraws(de, member.island, attempt), member.index);
        step = step_around(centre, cauchy(uniform<Real>(again[0])));
      }
      return step;
    }

    // v = x + F (x_p - x + x_a - x_b), crossed with x. The coordinate `forced` is always v's.
    template <class Team>
    SHOAL_INLINE void cross(const Lshade& de, Team& team, Member member, Control own, Real forced,
                            Crossing rows) const {
      Row<Real> lower = de.lower();
      Row<Real> upper = de.upper();
      auto u = team.uniforms(de.stream(member.island, t, crossover), member.index);
      team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
        const auto parent = team.load(rows.x, j);
        const auto mutant = fma(
            own.step, (team.load(rows.x_p, j) - parent) + (team.load(rows.x_a, j) - team.load(rows.x_b, j)), parent);
        const auto inside = repaired(mutant, parent, team.load(lower, j), team.load(upper, j));
        const auto drawn = u(j) < own.rate ? inside : parent;
        team.store(rows.y, j, team.index(j) == forced ? inside : drawn);
      });
    }

    template <class Team>
    SHOAL_INLINE int propose(const Lshade& de, Team& team, Trial trial) const {
      const int island = trial.island;
      Control own = draw_control(de, trial, team.words(de.stream(island, t, control), trial.index));
      team.once([&] { de.controls.set(de.slot(trial), own); });

      DonorCounts count = de.counts(island);
      Donors<int> drawn =
          draw_donors(team.words(de.stream(island, t, donors), trial.index), trial.index, count, de.dim);
      const int row = de.point_index(island, de.spare_row(trial));
      cross(de, team, trial, own, static_cast<Real>(drawn.forced),
            {de.points[row], de.parent_position(island, trial.index),
             de.points[de.point_index(island, de.elite_rows[de.slot(island, drawn.p)])],
             de.parent_position(island, drawn.a),
             drawn.b < count.live ? de.parent_position(island, drawn.b) : de.archived(island, drawn.b - count.live)});
      return row;
    }

    // Here a tie goes to the newcomer, so that the population can cross a plateau.
    template <class Team>
    SHOAL_INLINE void accept(const Lshade& de, Team& team, Trial trial, Fitness found) const {
      team.once([&] {
        Fitness parent = de.parents[de.slot(trial)].fitness;
        const bool success = better(found, parent);
        de.succeed(trial, !better(parent, found), found);
        de.flags.set(de.slot(trial), success ? 1 : 0);
        de.weights.set(de.slot(trial), success ? success_weight(parent, found) : 0);
      });
    }

    template <class Team>
    SHOAL_INLINE void skip(const Lshade& de, Team& team, Trial trial) const {
      team.once([&] {
        de.succeed(trial, false, worst_fitness());
        de.controls.set(de.slot(trial), {0, 0});
        de.flags.set(de.slot(trial), 0);
        de.weights.set(de.slot(trial), 0);
      });
    }
  };

  template <class Team>
  SHOAL_INLINE int drawn_entry(Team& team, Member member, int t, int room) const {
    return below(team.words(this->stream(member.island, t, archive_slot), member.index)[0], room);
  }

  // Beaten parents fill the archive in order. Each of the rest claims a drawn slot.
  struct ClaimArchive {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const Lshade& de, Team& team, Member member) const {
      const int at = de.slot(member);
      const int room = de.archive_room(de.live(member.island));
      const int first = member.island * de.archive_stride;
      int target = -1;
      if (de.flags[at] != 0 && room > 0) {
        target = first + de.cursors[member.island].archived + static_cast<int>(de.flags_up_to[at]) - 1;
        if (target >= first + room) {
          target = first + de.drawn_entry(team, member, t, room);
          de.overwrites.add(target, at);
        }
      }
      de.archive_targets.set(at, target);
    }
  };

  // A claimed slot goes to its lowest claimant, even if another parent has just been given it in order.
  struct Archive {
    template <class Team>
    SHOAL_INLINE void operator()(const Lshade& de, Team& team, Member member) const {
      const int target = de.archive_targets[de.slot(member)];
      if (target < 0) return;
      const int claimant = de.overwrites.lowest_above(target, -1);
      if (claimant >= 0 && claimant != de.slot(member)) return;
      copy_row(team, de.parent_position(member.island, member.index), de.archive[target]);
    }
  };

  struct DropClaims {
    template <class Team>
    SHOAL_INLINE void operator()(const Lshade& de, Team& /*team*/, Member member) const {
      const int target = de.archive_targets[de.slot(member)];
      if (target >= 0) de.overwrites.heads.exchange(target, 0);
    }
  };

  // The next memory slot gets the weighted Lehmer means of the successful F and CR.
  struct Learn {
    template <class Team>
    SHOAL_INLINE void operator()(const Lshade& de, Team& team, Member item) const {
      const int count = de.live(item.island);
      const int first = de.slot(item.island, 0);
      Span<Control> controls = de.controls.subspan(first, count);
      Span<double> weights = de.weights.subspan(first, count);
      Sums<4> total = team.fold(count, Add{}, [&](int i) SHOAL_INLINE_LAMBDA {
        const double step = controls[i].step;
        const double rate = controls[i].rate;
        const double weight = weights[i];
        return Sums<4>{{weight * (step * step), weight * step, weight * (rate * rate), weight * rate}};
      });
      Control means{static_cast<Real>(total.of[0] / total.of[1]), static_cast<Real>(total.of[2] / total.of[3])};
      team.once([&] { de.remember(item.island, means); });
    }
  };

  SHOAL_INLINE void remember(int island, Control means) const {
    const int count = this->live(island);
    const auto successes = static_cast<int>(flags_up_to[this->slot(island, count - 1)]);
    Cursors& own = cursors.update(island);
    own.archived = min(own.archived + successes, archive_room(count));
    if (!is_finite(means.step)) return;  // 0 / 0: no success had any weight
    memory.set(island * memory_size + own.next_memory, {means.step, is_finite(means.rate) ? means.rate : 0});
    own.next_memory = (own.next_memory + 1) % memory_size;
  }

  template <class Steps>
  SHOAL_HD void generation(Steps& steps, int t) const {
    steps.rank(this->fitness);
    steps.for_each(each_live(), Select{t});
    steps.scan(each_live(), flags, flags_up_to);
    steps.for_each(each_live(), CompactSurvivors{});
    steps.for_each(each_island(), Shrink{t});

    steps.evaluate(each_live(), Evolve{{}, t});

    steps.scan(each_live(), flags, flags_up_to);
    steps.for_each(each_live(), ClaimArchive{t});
    steps.for_rows(each_live(), Archive{});
    steps.for_each(each_live(), DropClaims{});
    steps.for_rows(each_island(), Learn{});
    steps.settle_and_close(each_live());
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
