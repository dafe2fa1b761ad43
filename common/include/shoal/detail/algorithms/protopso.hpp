// protoPSO: PSO whose particles conjugate, age, die and divide. docs/algorithms.md gives our reading of the paper.
//
// Particles stay in their slots. `roll` lists the live slots in order, and a member's index is its place in that list.
#pragma once

#include <shoal/detail/algorithms/particles.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

struct Life {
  Fitness own_best;
  double last_value;
  double vitality;
  std::int32_t age;
  std::int32_t alive;
};

SHOAL_INLINE Life renewed(Life life, int age) { return {worst_fitness(), life.last_value, 0, age, 1}; }

SHOAL_INLINE Life aged(Life life, double value, int t) {
  const double gain = t * (life.last_value - value);
  return {life.own_best, value, is_finite(gain) ? life.vitality + gain : life.vitality, life.age + 1, 1};
}

SHOAL_INLINE bool divides(const Life& life, int t) { return life.vitality > 0 && t % life.age == 0; }

// A pair conjugates if either is weak.
SHOAL_INLINE bool is_weak(const Life& life) { return life.vitality <= 0; }

SHOAL_INLINE bool dies(const Life& life, int max_age) { return life.age > max_age; }

SHOAL_INLINE int child_age(double parent_value, int max_age) {
  return static_cast<int>(clamp(parent_value, 0.0, static_cast<double>(max_age)));
}

template <class Real>
struct ProtoPso : Particles<Real> {
  static constexpr Description description{.name = "protopso",
                                           .summary = "PSO whose particles conjugate, divide and die",
                                           .default_population = 100,
                                           .min_population = 2,
                                           .centre_biased = true,
                                           .slots_per_member = 2,
                                           .batch_per_member = 2};
  static constexpr Parameter parameters[] = {
      inertia_parameter,
      own_pull_parameter,
      swarm_pull_parameter,
      speed_limit_parameter,
      {"max_age", "the age past which a particle dies", Parameter::Kind::whole, 10, 1, 1e6},
      {"change", "the chance that a child's coordinate differs", Parameter::Kind::real, 0.2, 0, 1}};

  enum Purpose : std::uint8_t {
    new_age = Particles<Real>::first_free_purpose,
    pairing,
    conjugation,
    position_changes,
    position_factor,
    velocity_changes,
    velocity_factor,
    revived_age
  };

  int max_age = 0;
  Real change = 0;
  Span<Life> lives;
  Span<int> roll;
  Span<std::int64_t> flags;
  Span<std::int64_t> parents_up_to;  // by place in the roll
  Span<std::int64_t> free_up_to;     // by slot
  Matrix<Real> child_positions;      // children wait here while their parents conjugate and die
  Matrix<Real> child_velocities;
  Span<double> child_values;

  template <class Setup>
  void prepare(Setup& setup) {
    this->prepare_particles(setup);
    max_age = setup.whole("max_age");
    change = setup.real("change");
    setup.state(lives, "lives", this->capacity);
    setup.state(roll, "roll", this->capacity);
    setup.scratch(flags, "flags", this->capacity);
    setup.scratch(parents_up_to, "parents_up_to", this->capacity);
    setup.scratch(free_up_to, "free_up_to", this->capacity);
    setup.scratch(child_positions, "child_positions", this->capacity);
    setup.scratch(child_velocities, "child_velocities", this->capacity);
    setup.scratch(child_values, "child_values", this->capacity);
  }

  SHOAL_INLINE Member particle(Member member) const { return {member.island, roll[this->slot(member)]}; }
  SHOAL_INLINE Row<Real> position(Member member) const { return this->own_bests[this->slot(particle(member))]; }
  SHOAL_INLINE int candidate_row(Member member) const { return this->slot(particle(member)); }

  template <class Team>
  SHOAL_INLINE void enrol(Team& team, Member member) const {
    team.once([&] { roll.set(this->slot(member), member.index); });
  }

  template <class Team>
  SHOAL_INLINE void start_afresh(Team& team, Member member, int t) const {
    Member own = particle(member);
    this->launch(team, own, t);
    const int age = below(team.words(this->stream(own.island, t, new_age), own.index)[0], max_age + 1);
    Fitness known = this->fitness[this->slot(member)];
    team.once([&] { lives.set(this->slot(own), {known, known.value, 0, age, 1}); });
  }

  SHOAL_INLINE Life life_of(Member member) const { return lives[this->slot(particle(member))]; }

  struct Move : SingleTrials {
    static constexpr bool proposal_reads_once = false;
    int t;

    template <class Team>
    SHOAL_INLINE int propose(const ProtoPso& pso, Team& team, Trial trial) const {
      pso.fly(team, pso.particle(trial), t);
      return pso.slot(pso.particle(trial));
    }

    template <class Team>
    SHOAL_INLINE void accept(const ProtoPso& pso, Team& team, Trial trial, Fitness found) const {
      const int at = pso.slot(pso.particle(trial));
      Life life = aged(pso.life_of(trial), found.value, t);
      if (better(found, life.own_best)) {
        life.own_best = found;
        copy_row(team, pso.positions[at], pso.own_bests[at]);
      }
      record(pso, team, trial, life, divides(life, t));
    }

    template <class Team>
    SHOAL_INLINE void skip(const ProtoPso& pso, Team& team, Trial trial) const {
      record(pso, team, trial, pso.life_of(trial), false);
    }

    template <class Team>
    SHOAL_INLINE void record(const ProtoPso& pso, Team& team, Member member, const Life& life, bool parent) const {
      team.once([&] {
        pso.lives.set(pso.slot(pso.particle(member)), life);
        pso.fitness.set(pso.slot(member), life.own_best);
        pso.flags.set(pso.slot(member), parent ? 1 : 0);
      });
    }
  };

  struct Reproduce {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const ProtoPso& pso, Team& team, Member member) const {
      if (pso.flags[pso.slot(member)] == 0) return;
      Member parent = pso.particle(member);
      const int from = pso.slot(parent);
      const int child = pso.slot(member.island, static_cast<int>(pso.parents_up_to[pso.slot(member)]) - 1);
      Stream stream = pso.stream(parent.island, t, position_changes);
      auto x_changes = team.uniforms(stream, parent.index);
      auto x_factor = team.uniforms(stream.with_purpose(position_factor), parent.index);
      auto v_changes = team.uniforms(stream.with_purpose(velocity_changes), parent.index);
      auto v_factor = team.uniforms(stream.with_purpose(velocity_factor), parent.index);
      team.for_coordinates([&](int j) {
        const auto x = team.load(pso.positions[from], j);
        const auto v = team.load(pso.velocities[from], j);
        const auto scaled_x = clamp(x * x_factor(j), team.load(pso.lower(), j), team.load(pso.upper(), j));
        const auto scaled_v = v * v_factor(j);
        team.store(pso.child_positions[child], j, x_changes(j) < pso.change ? scaled_x : x);
        team.store(pso.child_velocities[child], j, v_changes(j) < pso.change ? scaled_v : v);
      });
      team.once([&] { pso.child_values.set(child, pso.lives[from].last_value); });
    }
  };

  // Item q is the q-th pair of a keyed permutation of the roll.
  struct Conjugate {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const ProtoPso& pso, Team& team, Member pair) const {
      const int live = pso.live(pair.island);
      if (2 * pair.index + 1 >= live) return;
      Stream pairing_stream = pso.stream(pair.island, t, pairing);
      Permutation shuffle(live, team.words(pairing_stream, 0), team.words(pairing_stream, 1)[0]);
      const int one = pso.slot(pso.particle({pair.island, shuffle(2 * pair.index)}));
      const int other = pso.slot(pso.particle({pair.island, shuffle(2 * pair.index + 1)}));
      const bool one_is_weak = is_weak(pso.lives[one]);
      if (!one_is_weak && !is_weak(pso.lives[other])) return;
      pso.conjugate(team, one_is_weak ? one : other, one_is_weak ? other : one,
                    team.words(pso.stream(pair.island, t, conjugation), pair.index));
    }
  };

  // The two swap their coordinates from a drawn one on, and share a blend of their velocities. `a` is the weak one.
  template <class Team>
  SHOAL_INLINE void conjugate(Team& team, int a, int b, Words draws) const {
    const Real u = uniform<Real>(draws[0]);
    const auto first_swapped = static_cast<Real>(1 + below(draws[1], this->dim - 1));
    team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
      const auto v_a = team.load(this->velocities[a], j);
      const auto blend = fma(u, team.load(this->velocities[b], j) - v_a, v_a);
      const auto x_a = team.load(this->positions[a], j);
      const auto x_b = team.load(this->positions[b], j);
      const auto swapped = team.index(j) >= first_swapped;
      place(team, a, j, swapped ? x_b : x_a, blend);
      place(team, b, j, swapped ? x_a : x_b, blend);
    });
    team.once([&] {
      lives.set(a, renewed(lives[a], 0));
      lives.set(b, renewed(lives[b], 0));
    });
  }

  // A renewed particle's own best is where it stands.
  template <class Team, class V>
  SHOAL_INLINE void place(Team& team, int at, int j, V x, V v) const {
    team.store(this->positions[at], j, x);
    team.store(this->own_bests[at], j, x);
    team.store(this->velocities[at], j, v);
  }

  // An island smaller than the largest leaves its last slots unused.
  SHOAL_INLINE int slots_of(int island) const { return 2 * this->islands[island].size; }

  struct Die {
    template <class Team>
    SHOAL_INLINE void operator()(const ProtoPso& pso, Team& /*team*/, Member particle) const {
      Life& life = pso.lives.update(pso.slot(particle));
      if (dies(life, pso.max_age)) life.alive = 0;
      pso.flags.set(pso.slot(particle), life.alive == 0 && particle.index < pso.slots_of(particle.island) ? 1 : 0);
    }
  };

  struct Counts {
    int children;  // they take the lowest free slots
    int filled;    // revivals take the next ones, up to this many in all
    int live;
  };

  SHOAL_INLINE Counts counts(int island) const {
    const auto free = static_cast<int>(free_up_to[this->slot(island, this->capacity - 1)]);
    const int survivors = slots_of(island) - free;
    const int children = min(static_cast<int>(parents_up_to[this->slot(island, this->live(island) - 1)]), free);
    const int filled = max(children, this->islands[island].size - survivors);
    return {children, filled, survivors + filled};
  }

  // Fission and revival, and the new roll.
  struct Repopulate {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const ProtoPso& pso, Team& team, Member particle) const {
      if (particle.index >= pso.slots_of(particle.island)) return;
      const int at = pso.slot(particle);
      Counts count = pso.counts(particle.island);
      const auto free_so_far = static_cast<int>(pso.free_up_to[at]);
      Life life = pso.lives[at];
      if (life.alive == 0) {
        if (free_so_far > count.filled) return;
        if (free_so_far <= count.children) {
          const int child = pso.slot(particle.island, free_so_far - 1);
          team.for_coordinates([&](int j) {
            pso.place(team, at, j, team.load(pso.child_positions[child], j), team.load(pso.child_velocities[child], j));
          });
          life.last_value = pso.child_values[child];
          life = renewed(life, child_age(life.last_value, pso.max_age));
        } else {
          life.age = below(team.words(pso.stream(particle.island, t, revived_age), particle.index)[0], pso.max_age + 1);
          life.alive = 1;
        }
      }
      const int listed = pso.slot(particle.island, particle.index - max(0, free_so_far - count.filled));
      team.once([&] {
        pso.lives.set(at, life);
        pso.roll.set(listed, particle.index);
        pso.fitness.set(listed, life.own_best);
      });
    }
  };

  struct Recount {
    template <class Team>
    SHOAL_INLINE void operator()(const ProtoPso& pso, Team& /*team*/, Member item) const {
      const int live = pso.counts(item.island).live;
      pso.islands.update(item.island).live = live;
    }
  };

  template <class Steps>
  SHOAL_HD void generation(Steps& steps, int t) const {
    const Extent each_slot = each_of(this->capacity);
    steps.evaluate(each_live(), Move{{}, t});
    steps.settle(each_live());
    steps.scan(each_live(), flags, parents_up_to);
    steps.for_rows(each_live(), Reproduce{t});
    steps.for_rows(each_of(this->capacity / 2), Conjugate{t});
    steps.for_each(each_slot, Die{});
    steps.scan(each_slot, flags, free_up_to);
    steps.for_rows(each_slot, Repopulate{t});
    steps.for_each(each_island(), Recount{});
    steps.close();
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
