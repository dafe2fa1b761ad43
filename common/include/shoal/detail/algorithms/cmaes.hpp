// Active CMA-ES with restarts that double the population (Hansen, 2016; Auger and Hansen, 2005).
//
// A sample is mean + width * deviation * y, coordinate by coordinate, where y = A z has unit variances and z is
// standard normal. So A A' is the correlation matrix, and the step size is part of the deviations. A is updated by
// multiplication (Beyer and Sendhoff, 2017), which needs no decomposition. In the diagonal model it stays the identity.
#pragma once

#include <shoal/detail/algorithms/cmaes_box.hpp>
#include <shoal/detail/algorithms/cmaes_rates.hpp>
#include <shoal/detail/algorithms/description.hpp>
#include <shoal/detail/kernel/evaluation.hpp>
#include <shoal/detail/kernel/fold.hpp>
#include <shoal/detail/kernel/random/deviates.hpp>
#include <shoal/detail/kernel/row_sums.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// An island's descent: its generations since the last restart.
struct Descent {
  Fitness known;  // the island's best, as of its own last generation; only a migrant can beat it before the next
  Fitness best;
  Fitness best_median;
  double step_change;  // the factor that the deviations are due
  double path_filled;  // the variance that the step path would by now have without selection
  std::int32_t age;    // 1 in its first generation
  std::int32_t doublings;
  std::int32_t has_grown;  // in this generation
  std::int32_t hurries;    // the step size is rising fast, so the shape's path takes nothing in
  std::int32_t flat_for;   // generations in a row
  std::int32_t stale_for;
  std::int32_t goes_on;
  std::int32_t unused;
};

// Whether two fitnesses differ by no more than the rounding of a Real.
template <class Real>
SHOAL_INLINE bool nearly_tie(const Fitness& first, const Fitness& second) {
  if (!better(first, second)) return true;
  const double rounding = 16 * static_cast<double>(epsilon<Real>);
  if (first.violation < second.violation) return second.violation - first.violation <= rounding * first.violation;
  return second.value - first.value <= rounding * abs(first.value);
}

template <class Real>
struct Cmaes : Swarm<Real> {
  static constexpr Description description{.name = "cmaes",
                                           .summary = "Active CMA-ES with restarts and a growing population",
                                           .default_population = 4,
                                           .default_population_per_log_dim = 3,
                                           .min_population = 2,
                                           .launches_each_operation = true};
  static constexpr Parameter parameters[] = {
      {"sigma", "the first deviation, as a share of the box", Parameter::Kind::real, 0.25, 1e-12, 1},
      {"restarts", "begin again elsewhere once a descent has ended", Parameter::Kind::choice, 1, 0, 0, "off|on"},
      {"doublings", "the most restarts that double the population, which also stops at 2^20 coordinates in all",
       Parameter::Kind::whole, 7, 0, 20},
      {"covariance", "learn how variables go together, or only their scales; auto is full up to 300 variables",
       Parameter::Kind::choice, 0, 0, 0, "auto|full|diagonal"}};

  enum Purpose : std::uint8_t { radius = 1, angle, new_mean };

  // An island's rows of `vectors`.
  enum Vector : std::uint8_t {
    mean,
    deviation,  // as a share of the width; negative while the mean is the mirror image of where it went
    margin,
    variance,    // by what the last generation has multiplied each coordinate's
    normaliser,  // what gives the axes unit variances again
    moving,      // 1 where the steps are not yet tiny
    step_path,
    shape_path,
    shape_path_of_normals,
    vector_count
  };

  // A chunk's rows of `sums`. The second is of y or, in the diagonal model, of the squares of z.
  enum Sum : std::uint8_t { of_normals, of_moves, of_first_axis };

  struct Weights {
    Real in_mean;
    Real in_shape;
  };

  Real first_deviation = 0;
  double penalty = 0;  // for a sample that overshoots the box by its width, as a share of the ranks
  bool restarts = false;
  bool diagonal = false;
  int most_doublings = 0;
  int smallest_island = 0;
  int axis_count = 0;
  int most_chunks = 0;
  Span<CmaRates> rate_table;  // by an island's first size, then its doublings
  Span<Descent> descents;
  Matrix<Real> vectors;
  Matrix<Real> axes;  // the columns of A
  Matrix<Real> points;
  Matrix<Real> samples;
  Matrix<Real> normals;
  Matrix<Real> moves;  // y
  Matrix<Real> overshoots;
  Matrix<Real> sums;
  Span<Fitness> by_rank;
  Span<Fitness> penalised;
  Span<Real> squared_lengths;  // of the normals
  Span<Weights> weights;

  template <class Setup>
  void prepare(Setup& setup) {
    first_deviation = setup.real("sigma");
    restarts = setup.is("restarts", "on");
    diagonal =
        setup.is("covariance", "auto") ? this->dim > largest_full_covariance : setup.is("covariance", "diagonal");
    penalty = this->dim > largest_full_covariance ? 0 : 4 / sqrt(static_cast<double>(this->dim));
    most_doublings = setup.doublings();
    smallest_island = setup.smallest_island();
    axis_count = diagonal ? 0 : this->dim;
    const int levels = most_doublings + 1;
    const int sizes = (this->capacity >> most_doublings) - smallest_island + 1;
    setup.table(rate_table, "rates", sizes * levels, [&](int k) {
      const CmaRates made =
          cma_rates(this->dim, (smallest_island + k / levels) << k % levels, diagonal, max(32, sum_count()));
      most_chunks = max(most_chunks, made.chunks);
      return made;
    });
    setup.state(descents, "descents", 1);
    setup.state(vectors, "vectors", vector_count);
    setup.state(axes, "axes", axis_count);
    setup.state(points, "points", this->capacity);
    setup.scratch(samples, "samples", this->capacity);
    setup.scratch(normals, "normals", this->capacity);
    setup.scratch(moves, "moves", diagonal ? 0 : this->capacity);
    setup.scratch(overshoots, "overshoots", penalty > 0 ? this->capacity : 0);
    setup.scratch(by_rank, "by_rank", this->capacity);
    setup.scratch(penalised, "penalised", this->capacity);
    setup.scratch(sums, "sums", std::int64_t{most_chunks} * sum_count());
    setup.scratch(squared_lengths, "squared_lengths", this->capacity);
    setup.scratch(weights, "weights", this->capacity);
  }

  SHOAL_INLINE const Matrix<Real>& candidates() const { return samples; }
  SHOAL_INLINE Row<Real> position(Member member) const { return points[this->slot(member)]; }
  SHOAL_INLINE int candidate_row(Member member) const { return this->slot(member); }

  template <class Team>
  SHOAL_INLINE void start_afresh(Team& /*team*/, Member /*member*/, int /*t*/) const {}

  SHOAL_INLINE Row<Real> vector(int island, Vector which) const { return vectors[island * vector_count + which]; }
  SHOAL_INLINE std::int64_t first_axis(int island) const { return std::int64_t{island} * axis_count; }
  SHOAL_INLINE int sum_count() const { return of_first_axis + axis_count; }
  SHOAL_INLINE Row<Real> sum(int island, int chunk, int which) const {
    return sums[(std::int64_t{island} * most_chunks + chunk) * sum_count() + which];
  }

  SHOAL_INLINE const CmaRates& rates(int island) const {
    return rate_table[(this->islands[island].size - smallest_island) * (most_doublings + 1) +
                      descents[island].doublings];
  }

  // Nothing is learnt from a generation that the budget has cut short.
  SHOAL_INLINE bool is_whole(int island) const { return this->affords(island, this->live(island) - 1); }

  template <class Team>
  SHOAL_INLINE auto range(Team& team, int island, int j) const {
    return FoldedRange<typename Team::Value>{team.load(this->lower(), j), team.load(this->upper(), j),
                                             team.load(vector(island, margin), j)};
  }

  // 1 for an integer variable, else 0.
  template <class Team, class V = typename Team::Value>
  SHOAL_INLINE V integer_mark(Team& team, int j) const {
    return this->rounded.cells.empty() ? V{} : team.load(this->box[is_integer_row], j);
  }

  // Readies the distribution: anew, or with what the last generation has learnt.
  struct Begin {
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const Cmaes& cma, Team& team, Member item) const {
      const int island = item.island;
      const Descent& descent = cma.descents[island];
      const bool anew = descent.goes_on == 0;
      if (anew) {
        cma.forget(team, island);
        scatter(cma, team, cma.stream(island, t, new_mean), 0, cma.vector(island, mean));
      } else if (!cma.diagonal) {
        sum_rows<true>(
            team, cma.axes, cma.first_axis(island), cma.dim, [](int /*k*/) { return Real(1); },
            cma.vector(island, variance));
      }
      if (descent.age == 0 || better(cma.islands[island].best, descent.known)) {
        team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
          team.store(cma.vector(island, mean), j, cma.range(team, island, j).unfolded(team.load(cma.best[island], j)));
        });
      }
      cma.rescale(team, island, anew ? Real(1) : static_cast<Real>(descent.step_change));
      team.once([&] { cma.count_generation(island); });
    }
  };

  template <class Team, class V = typename Team::Value>
  SHOAL_INLINE void forget(Team& team, int island) const {
    team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
      team.store(vector(island, deviation), j, splat<V>(first_deviation));
      // An integer's end values are plateaus already.
      team.store(vector(island, margin), j, Real(1.0 / 64) * (1 - integer_mark(team, j)));
      team.store(vector(island, variance), j, splat<V>(1));
      team.store(vector(island, step_path), j, V{});
      team.store(vector(island, shape_path), j, V{});
      team.store(vector(island, shape_path_of_normals), j, V{});
    });
  }

  // A deviation stays below half the box, and above what still changes its variable.
  template <class Team, class V = typename Team::Value>
  SHOAL_INLINE void rescale(Team& team, int island, Real step_change) const {
    const V least = splat<V>(square(epsilon<Real>));
    const V most = splat<V>(max(Real(0.5), first_deviation));
    const V tiny = splat<V>(sizeof(Real) == 8 ? 1e-15 : 1e-10);
    const auto integer_step = static_cast<Real>(min(0.2, rates(island).mass / this->dim));
    team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
      const V width = range(team, island, j).width();
      const V gain = sqrt(max(team.load(vector(island, variance), j), least));
      const V rounding = max(Real(0.25) * epsilon<Real> * abs(team.load(vector(island, mean), j)) / width, least);
      const V before = team.load(vector(island, deviation), j);
      const V lowest = max(integer_step * integer_mark(team, j) / width, rounding);
      const V size = clamp(abs(before) * gain * step_change, lowest, most);
      team.store(vector(island, deviation), j, before < 0 ? -size : size);
      team.store(vector(island, moving), j, width > 0 && size > max(8 * rounding, tiny) ? splat<V>(1) : V{});
      team.store(vector(island, normaliser), j, 1 / gain);
      team.store(vector(island, shape_path), j,
                 maths::within(team.load(vector(island, shape_path), j) / gain, splat<V>(1000)));
    });
  }

  SHOAL_INLINE void count_generation(int island) const {
    Descent& descent = descents.update(island);
    if (descent.goes_on != 0) {
      ++descent.age;
      descent.has_grown = 0;
      return;
    }
    const int grows = descent.age > 0 && descent.doublings < most_doublings ? 1 : 0;
    descent = {
        descent.known, worst_fitness(), worst_fitness(), 1, 0, 1, descent.doublings + grows, grows, 0, 0, 0, 1, 0};
    this->islands.update(island).live <<= grows;
  }

  struct Draw {
    static constexpr bool in_one_pass = true;
    int t;

    template <class Team>
    SHOAL_INLINE void operator()(const Cmaes& cma, Team& team, Member member) const {
      Stream stream = cma.stream(member.island, t, radius);
      auto u = team.uniforms(stream, member.index);
      auto other_u = team.uniforms(stream.with_purpose(angle), member.index);
      Row<Real> z = cma.normals[cma.slot(member)];
      team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA { team.store(z, j, normal(u(j), other_u(j))); });

      // Until it has a sample of its own, a new member is the twin of an old one.
      Member twin{member.island, member.index - cma.live(member.island) / 2};
      if (cma.descents[member.island].has_grown == 0 || twin.index < 0) return;
      copy_row(team, cma.position(twin), cma.position(member));
      team.once([&] { cma.fitness.set(cma.slot(member), cma.fitness[cma.slot(twin)]); });
    }
  };

  struct Sample : SingleTrials {
    static constexpr bool proposal_reads_once = false;

    template <class Team>
    SHOAL_INLINE int propose(const Cmaes& cma, Team& team, Trial trial) const {
      const int island = trial.island;
      const int at = cma.slot(trial);
      Row<Real> y = cma.diagonal ? cma.normals[at] : cma.moves[at];
      if (!cma.diagonal) cma.correlate(team, trial);
      team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
        const auto range = cma.range(team, island, j);
        const auto step = team.load(cma.vector(island, deviation), j) * team.load(y, j);
        const auto x = fma(step, range.width(), team.load(cma.vector(island, mean), j));
        team.store(cma.samples[at], j, range.folded(x));
        if (cma.penalty > 0) team.store(cma.overshoots[at], j, range.overshoot(x));
      });
      return at;
    }

    template <class Team>
    SHOAL_INLINE void accept(const Cmaes& cma, Team& team, Trial trial, Fitness found) const {
      copy_row(team, cma.samples[cma.slot(trial)], cma.position(trial));
      team.once([&] { cma.fitness.set(cma.slot(trial), found); });
    }
  };

  // y = A z. In a descent's first generation A is the identity, whatever `axes` holds.
  template <class Team>
  SHOAL_INLINE void correlate(Team& team, Member member) const {
    const int at = this->slot(member);
    Row<Real> z = normals[at];
    Row<Real> y = moves[at];
    const Real squared_length = sum_rows(
        team, axes, first_axis(member.island), this->dim, [&](int k) SHOAL_INLINE_LAMBDA { return z.get(k); }, y);
    Row<Real> product = descents[member.island].age == 1 ? z : y;
    team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
      team.store(y, j, team.load(product, j) * team.load(vector(member.island, normaliser), j));
    });
    team.once([&] { squared_lengths.set(at, squared_length); });
  }

  // The fold mirrors a funnel near a wall, and a wide distribution would settle between the two. So samples lose rank
  // by how far out they lie, which fades as the steps shrink. Long rows go without, since one thread adds a row up.
  struct Penalise {
    template <class Team>
    SHOAL_INLINE void operator()(const Cmaes& cma, Team& /*team*/, Member rank) const {
      const int at = cma.slot(rank.island, cma.order[cma.slot(rank)]);
      Real overshoot = 0;
      if (cma.penalty > 0 && cma.is_whole(rank.island)) {
        Row<Real> row = cma.overshoots[at];
        overshoot = fold_in_line<Real>(cma.dim, Add{}, [&](int j) SHOAL_INLINE_LAMBDA { return row.get(j); });
      }
      cma.by_rank.set(cma.slot(rank), cma.fitness[at]);
      cma.penalised.set(at, {0, rank.index + cma.penalty * cma.live(rank.island) * overshoot});
    }
  };

  // The worse half's weights are negative. They apply to steps of a standard length, so no variance can reach zero.
  struct Weigh {
    template <class Team>
    SHOAL_INLINE void operator()(const Cmaes& cma, Team& /*team*/, Member rank) const {
      if (!cma.is_whole(rank.island)) return;
      const CmaRates& rates = cma.rates(rank.island);
      const int at = cma.slot(rank.island, cma.order[cma.slot(rank)]);
      const double raw = rates.log_middle - log(rank.index + 1.0);
      double weight = raw * (raw > 0 ? rates.better_scale : rates.worse_scale);
      if (raw < 0 && !cma.diagonal) weight *= cma.dim / max(static_cast<double>(cma.squared_lengths[at]), 1e-20);
      cma.weights.set(at, {static_cast<Real>(max(weight, 0.0)), static_cast<Real>(weight * rates.rank_mu / 2)});
    }
  };

  // An item makes one sum over one chunk of the population. A chunk has at least as many members as sums.
  SHOAL_INLINE Extent each_sum_of_each_chunk() const { return {1, sum_count(), false}; }

  struct Gather {
    static constexpr bool in_one_pass = true;

    template <class Team>
    SHOAL_INLINE void operator()(const Cmaes& cma, Team& team, Member item) const {
      const CmaRates& rates = cma.rates(item.island);
      const int chunk = item.index / cma.sum_count();
      const int which = item.index % cma.sum_count();
      if (chunk >= rates.chunks || !cma.is_whole(item.island)) return;
      const int first = cma.slot(item.island, chunk * rates.share);
      const int count = min(rates.share, cma.live(item.island) - chunk * rates.share);
      Row<Real> sum = cma.sum(item.island, chunk, which);
      const auto in_shape = [&](int k) SHOAL_INLINE_LAMBDA { return cma.weights[first + k].in_shape; };
      if (cma.diagonal && which == of_moves) {
        sum_rows<true>(team, cma.normals, first, count, in_shape, sum);
        return;
      }
      const auto weight = [&](int k) SHOAL_INLINE_LAMBDA {
        return which < of_first_axis ? cma.weights[first + k].in_mean
                                     : in_shape(k) * cma.normals[first + k].get(which - of_first_axis);
      };
      Matrix<Real> rows = cma.moves;
      if (which == of_normals) rows = cma.normals;
      sum_rows(team, rows, first, count, weight, sum);
    }
  };

  // Adds the other chunks to the first.
  template <class Team>
  SHOAL_INLINE Row<Real> total(Team& team, int island, int which) const {
    Row<Real> whole = sum(island, 0, which);
    SHOAL_ROLLED
    for (int chunk = 1, chunks = rates(island).chunks; chunk < chunks; ++chunk) {
      Row<Real> next = sum(island, chunk, which);
      team.for_coordinates([&](int j)
                               SHOAL_INLINE_LAMBDA { team.store(whole, j, team.load(whole, j) + team.load(next, j)); });
    }
    return whole;
  }

  // Moves the mean and the paths, and judges the descent.
  struct Advance {
    template <class Team>
    SHOAL_INLINE void operator()(const Cmaes& cma, Team& team, Member item) const {
      const int island = item.island;
      if (!cma.is_whole(island)) return;
      Row<Real> z = cma.total(team, island, of_normals);
      Row<Real> second = cma.total(team, island, of_moves);
      cma.follow(team, island, z, cma.diagonal ? z : second);
      if (cma.diagonal) cma.learn_variances(team, island, second);
      Row<Real> path = cma.vector(island, step_path);
      Row<Real> marks = cma.vector(island, moving);
      Sums<2> found = team.fold(cma.dim, Add{}, [&](int j) SHOAL_INLINE_LAMBDA {
        return Sums<2>{{square(static_cast<double>(path.get(j))), static_cast<double>(marks.get(j))}};
      });
      team.once([&] { cma.review(island, found.of[0], found.of[1] > 0); });
    }
  };

  template <class Team, class V = typename Team::Value>
  SHOAL_INLINE void follow(Team& team, int island, const Row<Real>& z, const Row<Real>& y) const {
    const CmaRates& own = rates(island);
    const auto step_keep = static_cast<Real>(own.step_path.keep);
    const auto step_gain = static_cast<Real>(own.step_path.gain);
    const auto shape_keep = static_cast<Real>(own.shape_path.keep);
    const auto shape_gain = static_cast<Real>(descents[island].hurries != 0 ? 0 : own.shape_path.gain);
    team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
      const auto cumulate = [&](Vector path, Real keep, V news) SHOAL_INLINE_LAMBDA {
        team.store(vector(island, path), j, fma(keep, team.load(vector(island, path), j), news));
      };
      cumulate(step_path, step_keep, step_gain * team.load(z, j));
      cumulate(shape_path_of_normals, shape_keep, shape_gain * team.load(z, j));
      cumulate(shape_path, shape_keep, shape_gain * team.load(y, j));

      // A mean that passes a vertex gives way to its mirror image, whose samples fold to the same points.
      FoldedRange<V> own_range = range(team, island, j);
      const V size = team.load(vector(island, deviation), j);
      const V moved = fma(size * team.load(y, j), own_range.width(), team.load(vector(island, mean), j));
      const V vertex = own_range.between_vertices(moved);
      team.store(vector(island, mean), j, own_range.between_vertices(vertex - (moved - vertex)));
      team.store(vector(island, deviation), j, moved == vertex ? size : -size);
    });
  }

  template <class Team, class V = typename Team::Value>
  SHOAL_INLINE void learn_variances(Team& team, int island, const Row<Real>& squares) const {
    const auto rank_one = static_cast<Real>(rates(island).rank_one);
    const auto loss = static_cast<Real>(rates(island).loss);
    team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
      const V change =
          fma(rank_one, square(team.load(vector(island, shape_path), j)), 2 * team.load(squares, j) - loss);
      team.store(vector(island, variance), j, exp(min(change, splat<V>(1))));
    });
  }

  // Cumulative step-size adaptation, and the reasons to restart.
  SHOAL_INLINE void review(int island, double squared_path, bool is_moving) const {
    const CmaRates& own = rates(island);
    const int live = this->live(island);
    const Fitness first = by_rank[this->slot(island, 0)];
    const Fitness median = by_rank[this->slot(island, live / 2)];
    const Fitness most = by_rank[this->slot(island, live - 1 - live / 4)];
    Descent& descent = descents.update(island);
    descent.known = this->islands[island].best;
    if (better(first, descent.known)) descent.known = first;

    descent.path_filled = 1 - square(own.step_path.keep) * (1 - descent.path_filled);
    descent.hurries = squared_path > descent.path_filled * this->dim * (2 + 4.0 / (this->dim + 1)) ? 1 : 0;
    double change = own.step_rate * (sqrt(squared_path) / own.normal_length - sqrt(descent.path_filled));
    if (!better(first, most)) change += 0.2 + own.step_rate;  // on a plateau, look further
    descent.step_change = exp(min(change, 1.0));

    const bool gains = !nearly_tie<Real>(first, descent.best) || !nearly_tie<Real>(median, descent.best_median);
    if (better(first, descent.best)) descent.best = first;
    if (better(median, descent.best_median)) descent.best_median = median;
    descent.stale_for = gains ? 0 : descent.stale_for + 1;
    descent.flat_for = !is_moving || nearly_tie<Real>(first, most) ? descent.flat_for + 1 : 0;
    const double patience = 100 + 30.0 * this->dim / live + 0.2 * descent.age;
    if (restarts && (descent.flat_for >= 20 || descent.stale_for > patience)) descent.goes_on = 0;
  }

  // Item k is column k of A (1 - loss / 2) + c_1 / 2 p_y p_z' + c_mu / 2 sum(w y z').
  struct TurnAxes {
    static constexpr bool in_one_pass = true;

    template <class Team, class V = typename Team::Value>
    SHOAL_INLINE void operator()(const Cmaes& cma, Team& team, Member item) const {
      const int island = item.island;
      if (!cma.is_whole(island)) return;
      const CmaRates& rates = cma.rates(island);
      const auto keep = static_cast<Real>(1 - rates.loss / 2);
      const Real pull =
          static_cast<Real>(rates.rank_one / 2) * cma.vector(island, shape_path_of_normals).get(item.index);
      const bool first = cma.descents[island].age == 1;
      Row<Real> news = cma.total(team, island, of_first_axis + item.index);
      Row<Real> axis = cma.axes[cma.first_axis(island) + item.index];
      team.for_coordinates([&](int j) SHOAL_INLINE_LAMBDA {
        const V unit = team.index(j) == static_cast<Real>(item.index) ? splat<V>(1) : V{};
        const V kept = team.load(axis, j) * team.load(cma.vector(island, normaliser), j);
        const V learnt = fma(pull, team.load(cma.vector(island, shape_path), j), team.load(news, j));
        team.store(axis, j, fma(keep, first ? unit : kept, learnt));
      });
    }
  };

  template <class Steps>
  SHOAL_HD void generation(Steps& steps, int t) const {
    steps.for_rows(each_island(), Begin{t});
    steps.for_rows(each_live(), Draw{t});
    steps.evaluate(each_live(), Sample{});
    steps.rank(this->fitness);
    steps.for_each(each_live(), Penalise{});
    steps.rank(penalised);
    steps.for_each(each_live(), Weigh{});
    steps.for_rows(each_sum_of_each_chunk(), Gather{});
    steps.for_rows(each_island(), Advance{});
    if (!diagonal) steps.for_rows(each_of(axis_count), TurnAxes{});
    steps.settle_and_close(each_live());
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
