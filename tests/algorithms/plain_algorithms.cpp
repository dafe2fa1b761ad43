#include "plain_algorithms.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <shoal/detail/kernel/random/draws.hpp>

namespace shoal::testing {
namespace {

using std::numbers::pi;

struct Draws {
  const PlainRun& run;
  std::uint32_t t;
  std::uint32_t island = 0;

  detail::Words block(std::uint32_t purpose, std::uint32_t i) const {
    return detail::philox({{i, purpose, t, island}}, detail::key_of(run.seed));
  }
  double u(std::uint32_t purpose, int i, int word) const { return std::ldexp(block(purpose, i)[word], -32); }
  int index(std::uint32_t purpose, int i, int word, int count) const {
    return static_cast<int>(u(purpose, i, word) * count);
  }
  double coordinate(std::uint32_t purpose, int i, int j) const {
    const int at = i * detail::draw_width(run.dim) + j;
    return u(purpose, at / 4, at % 4);
  }
  Point point(std::uint32_t purpose, int i) const {
    Point x(run.dim);
    for (int j = 0; j < run.dim; ++j) x[j] = run.lower + coordinate(purpose, i, j) * (run.upper - run.lower);
    return x;
  }
  // Uniform among the indices below `count` that are not taken.
  int other(std::uint32_t purpose, int i, int word, int count, std::initializer_list<int> taken) const {
    std::vector<int> free(count);
    std::iota(free.begin(), free.end(), 0);
    for (const int one : taken) std::erase(free, one);
    return free[index(purpose, i, word, static_cast<int>(free.size()))];
  }
};

struct Scored {
  Point x;
  double f = INFINITY;
};

Scored score(const PlainRun& run, Point x) {
  for (double& value : x) value = std::clamp(value, run.lower, run.upper);
  const double f = run.objective(x);
  return {std::move(x), f};
}

void improve(Scored& incumbent, const Scored& rival) {
  if (rival.f < incumbent.f) incumbent = rival;
}

std::vector<Scored> first_population(const PlainRun& run, int count, std::uint32_t island = 0) {
  std::vector<Scored> all(count);
  for (int i = 0; i < count; ++i) all[i] = score(run, Draws{run, 0, island}.point(0, i));
  return all;
}

std::vector<int> ranking(const std::vector<Scored>& all) {
  std::vector<int> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return all[i].f; });
  return order;
}

struct Particle {
  Scored now;
  Point v;
  Scored own;
  bool alive = false;
  int age = 0;
  double vitality = 0;

  void renew(int new_age) { *this = {now, v, {now.x}, true, new_age, 0}; }
};

std::vector<Particle> first_particles(const PlainRun& run, Scored& best) {
  std::vector<Particle> swarm;
  const Draws draws{run, 0};
  for (const Scored& one : first_population(run, run.population)) {
    const int i = static_cast<int>(swarm.size());
    Point v = draws.point(1, i);
    for (int j = 0; j < run.dim; ++j) v[j] = (v[j] - one.x[j]) / 2;
    swarm.push_back({one, v, one, true, draws.index(4, i, 0, 11)});
    improve(best, one);
  }
  return swarm;
}

void fly(const Draws& draws, Particle& p, int i, const Point& g) {
  Point x = p.now.x;
  for (int j = 0; j < draws.run.dim; ++j) {
    p.v[j] = 0.729 * p.v[j] + 1.49445 * draws.coordinate(2, i, j) * (p.own.x[j] - x[j]) +
             1.49445 * draws.coordinate(3, i, j) * (g[j] - x[j]);
    x[j] += p.v[j];
    if (x[j] < draws.run.lower || x[j] > draws.run.upper) p.v[j] = 0;
  }
  p.now = score(draws.run, x);
  improve(p.own, p.now);
}

Particle child_of(const Draws& draws, Particle child, int i) {
  for (int j = 0; j < draws.run.dim; ++j) {
    double& x = child.now.x[j];
    if (draws.coordinate(7, i, j) < 0.2)
      x = std::clamp(x * draws.coordinate(8, i, j), draws.run.lower, draws.run.upper);
    if (draws.coordinate(9, i, j) < 0.2) child.v[j] *= draws.coordinate(10, i, j);
  }
  child.renew(static_cast<int>(std::clamp(child.now.f, 0.0, 10.0)));
  return child;
}

void conjugate(const Draws& draws, std::vector<Particle>& slots, const std::vector<int>& live) {
  const int count = static_cast<int>(live.size());
  const detail::Permutation shuffle(count, draws.block(5, 0), draws.block(5, 1)[0]);
  for (int q = 0; q < count / 2; ++q) {
    Particle* a = &slots[live[shuffle(2 * q)]];
    Particle* b = &slots[live[shuffle(2 * q + 1)]];
    if (a->vitality > 0) std::swap(a, b);
    if (a->vitality > 0) continue;
    for (int j = 0; j < draws.run.dim; ++j) {
      a->v[j] = b->v[j] = a->v[j] + draws.u(6, q, 0) * (b->v[j] - a->v[j]);
      if (j >= 1 + draws.index(6, q, 1, draws.run.dim - 1)) std::swap(a->now.x[j], b->now.x[j]);
    }
    a->renew(0);
    b->renew(0);
  }
}

Point apo_candidate(const Draws& draws, const std::vector<Scored>& all, int i, int pairs, double resting_share) {
  const int n = draws.run.population;
  const int dim = draws.run.dim;
  const double tau = static_cast<double>(draws.t) / draws.run.iterations;
  const double c = 1 + std::cos(pi * tau);
  const bool rests = detail::Permutation(n, draws.block(1, 0), draws.block(1, 1)[0])(i) <
                     std::ceil(n * resting_share * draws.u(1, 1, 1));
  if (rests && draws.u(2, i, 0) < (1 + std::cos((1 - (i + 1.0) / n) * pi)) / 2) return draws.point(5, i);

  const detail::Permutation mask(dim, draws.block(3, i), draws.block(4, i)[2]);
  const int size = rests ? 1 + draws.index(2, i, 3, dim) : (dim * (i + 1) + n - 1) / n;
  const double u = draws.u(2, i, 1);
  const double s = draws.u(2, i, 2) < 0.5 ? -1 : 1;
  const bool autotroph = draws.u(2, i, 0) < c / 2;
  Point y = all[i].x;
  for (int j = 0; j < dim; ++j) {
    if (mask(j) >= size) continue;
    double sum = 0;
    for (int q = 1; q <= pairs; ++q) {
      const std::uint32_t purpose = 4 + 16 * (q - 1);
      const int a = autotroph ? (i == 0 ? i : draws.index(purpose, i, 0, i)) : std::max(0, i - q);
      const int b =
          autotroph ? (i == n - 1 ? i : i + 1 + draws.index(purpose, i, 1, n - 1 - i)) : std::min(n - 1, i + q);
      sum += std::exp(-std::abs(all[a].f / (all[b].f + 0x1p-52))) * (all[a].x[j] - all[b].x[j]);
    }
    const double e =
        autotroph ? all[draws.index(2, i, 3, n)].x[j] - y[j] : s * draws.coordinate(5, i, j) * (1 - tau) * y[j];
    y[j] += rests ? s * u * draws.point(5, i)[j] : u * c * (e + sum / pairs);
  }
  return y;
}

void mutualism_phase(const Draws& draws, std::vector<Scored>& pod) {
  const std::vector<Scored> old = pod;
  const int n = draws.run.population;
  for (const int offer : {0, 1}) {
    for (int i = 0; i < n; ++i) {
      int s = draws.other(3, i, 0, n, {i});
      int r = draws.other(3, i, 1, n, {i, s});
      if (std::pair(old[r].f, r) < std::pair(old[s].f, s)) std::swap(r, s);
      Point y = old[offer == 1 ? r : i].x;
      const int benefit = 1 + draws.index(3, i, 2 + offer, 2);
      for (int j = 0; j < draws.run.dim; ++j) {
        y[j] += draws.coordinate(4 + offer, i, j) * (old[s].x[j] - benefit * (old[i].x[j] + old[r].x[j]) / 2);
      }
      improve(pod[offer == 1 ? r : i], score(draws.run, y));
    }
  }
}

struct Hive {
  std::vector<Scored> sources;
  std::vector<int> failures;

  void trial(const Draws& draws, std::uint32_t purpose, int bee, int i, const std::vector<Scored>& old) {
    const int j = draws.index(purpose, bee, 0, draws.run.dim);
    Point y = sources[i].x;
    y[j] += (2 * draws.u(purpose, bee, 2) - 1) *
            (y[j] - old[draws.other(purpose, bee, 1, static_cast<int>(old.size()), {i})].x[j]);
    const Scored found = score(draws.run, y);
    failures[i] = found.f < sources[i].f ? 0 : failures[i] + 1;
    improve(sources[i], found);
  }

  void cycle(const Draws& draws, int limit) {
    const int n = static_cast<int>(sources.size());
    std::vector<Scored> old = sources;
    for (int i = 0; i < n; ++i) trial(draws, 1, i, i, old);

    old = sources;
    std::vector<double> sums(n);
    std::ranges::transform(old, sums.begin(), [](const Scored& s) { return s.f >= 0 ? 1 / (1 + s.f) : 1 - s.f; });
    const double most = std::ranges::max(sums);
    for (double& fit : sums) fit = std::floor(65536 * (0.9 * (fit / most) + 0.1));
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    for (int q = 0; q < n; ++q) {
      trial(draws, 2, q,
            static_cast<int>(std::ranges::upper_bound(sums, draws.u(2, q, 3) * sums.back()) - sums.begin()), old);
    }

    const auto stalest = static_cast<int>(std::ranges::max_element(failures) - failures.begin());
    if (failures[stalest] < limit) return;
    sources[stalest] = score(draws.run, draws.point(3, stalest));
    failures[stalest] = 0;
  }

  // `crossing` has the draws of the next iteration, or is null for copies.
  void receive(std::vector<Scored> migrants, const Draws* crossing) {
    std::ranges::stable_sort(migrants, {}, &Scored::f);
    const std::vector<int> order = ranking(sources);
    for (std::size_t q = 0; q < std::min(migrants.size(), sources.size() - 1); ++q) {
      const int worst = order[order.size() - 1 - q];
      if (migrants[q].f >= sources[worst].f) continue;
      failures[worst] = 0;
      for (int j = 0; crossing != nullptr && j < crossing->run.dim; ++j) {
        if (crossing->coordinate(0, worst, j) >= 0.5) migrants[q].x[j] = sources[worst].x[j];
      }
      sources[worst] = crossing != nullptr ? score(crossing->run, migrants[q].x) : migrants[q];
    }
  }
};

// CMA-ES's constants, under the names that the tutorial gives them.
struct Strategy {
  Point w;
  double mu_eff, c_1, c_mu, c_c, c_sigma, d_sigma, chi;

  Strategy(double n, int lambda, bool diagonal) {
    for (int i = 1; i <= lambda; ++i) w.push_back(std::log((lambda + 1) / (2.0 * i)));
    const auto middle = w.begin() + lambda / 2;
    const double plus = std::reduce(w.begin(), middle);
    const double minus = -std::reduce(middle, w.end());
    mu_eff = plus * plus / std::inner_product(w.begin(), middle, w.begin(), 0.0);
    const double mu_eff_minus = minus * minus / std::inner_product(middle, w.end(), middle, 0.0);
    c_1 = diagonal ? 1 / (4 * std::pow(n + 1, 0.75) + mu_eff / 2) : 2 / (std::pow(n + 1.3, 2) + mu_eff);
    c_mu = std::min(1 - c_1, diagonal ? c_1 * (mu_eff + 1 / mu_eff - 2 + lambda / (2.0 * (lambda + 5)))
                                      : 2 * (mu_eff + 1 / mu_eff - 1.75) / (std::pow(n + 2, 2) + mu_eff));
    c_c = diagonal ? std::sqrt(mu_eff * c_1) / 2 : (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n);
    c_sigma = (mu_eff + 2) / (n + mu_eff + 5);
    d_sigma = 1 + c_sigma + 2 * std::max(0.0, std::sqrt((mu_eff - 1) / (n + 1)) - 1);
    chi = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
    const double alpha = std::min(
        {1 + c_1 / c_mu, 1 + 2 * mu_eff_minus / (mu_eff + 2), diagonal ? INFINITY : (1 - c_1 - c_mu) / (n * c_mu)});
    for (double& weight : w) weight *= weight > 0 ? 1 / plus : alpha / minus;
  }
};

double dot(const Point& a, const Point& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

// In the unit cube, with one matrix for step size, scales and correlations: a sample is mean + factor * z.
struct Gaussian {
  static constexpr double margin = 1.0 / 64;

  struct Sample {
    Point z;
    Point y;
    double overshoot = 0;
  };

  Point mean;
  std::vector<Point> factor;
  Point p_sigma, p_c, p_z;
  bool h_sigma = true;

  static double mirrored(double u) {
    while (u < -margin || u > 1 + margin) u = u < 0 ? -2 * margin - u : 2 + 2 * margin - u;
    return u;
  }
  static double fold(double u) {
    u = mirrored(u);
    if (u > 0.5) return 1 - fold_lower(1 - u);
    return fold_lower(u);
  }
  static double fold_lower(double u) { return u < margin ? std::pow(u + margin, 2) / (4 * margin) : u; }
  static double unfold_lower(double u) { return u < margin ? std::sqrt(4 * margin * u) - margin : u; }

  void scale(std::size_t j, double by) {
    for (double& cell : factor[j]) cell *= by;
    p_c[j] *= by;
  }

  Scored draw(const Draws& draws, int i, Sample& sample) const {
    const PlainRun& run = draws.run;
    for (int j = 0; j < run.dim; ++j) {
      sample.z.push_back(std::sqrt(-2 * std::log(1 - draws.coordinate(1, i, j))) *
                         std::cos(2 * pi * draws.coordinate(2, i, j)));
    }
    Point x;
    for (int j = 0; j < run.dim; ++j) {
      const double u = mean[j] + sample.y.emplace_back(dot(factor[j], sample.z));
      sample.overshoot += std::max({0.0, -margin - u, u - 1 - margin});
      x.push_back(run.lower + fold(u) * (run.upper - run.lower));
    }
    return score(run, x);
  }

  void adapt_row(const Strategy& s, const std::vector<Sample>& sorted, std::size_t j, bool diagonal) {
    const double loss = s.c_1 + s.c_mu * std::reduce(s.w.begin(), s.w.end());
    if (diagonal) {
      double change = s.c_1 * std::pow(p_c[j] / factor[j][j], 2) - loss;
      for (std::size_t i = 0; i < sorted.size(); ++i) change += s.c_mu * s.w[i] * std::pow(sorted[i].z[j], 2);
      factor[j][j] *= std::exp(std::min(change, 1.0) / 2);
      return;
    }
    for (std::size_t k = 0; k < mean.size(); ++k) {
      factor[j][k] += (s.c_1 * p_c[j] * p_z[k] - loss * factor[j][k]) / 2;
      for (std::size_t i = 0; i < sorted.size(); ++i) {
        const double to_length = s.w[i] < 0 ? static_cast<double>(mean.size()) / dot(sorted[i].z, sorted[i].z) : 1;
        factor[j][k] += s.c_mu / 2 * s.w[i] * to_length * sorted[i].y[j] * sorted[i].z[k];
      }
    }
  }

  void learn(const Strategy& s, const std::vector<Sample>& sorted, int t, bool diagonal) {
    const auto n = static_cast<double>(mean.size());
    const double into_c = h_sigma ? std::sqrt(s.c_c * (2 - s.c_c) * s.mu_eff) : 0;
    for (std::size_t j = 0; j < mean.size(); ++j) {
      double y = 0;
      double z = 0;
      for (std::size_t i = 0; i < sorted.size() / 2; ++i) {
        y += s.w[i] * sorted[i].y[j];
        z += s.w[i] * sorted[i].z[j];
      }
      mean[j] += y;
      p_sigma[j] = (1 - s.c_sigma) * p_sigma[j] + std::sqrt(s.c_sigma * (2 - s.c_sigma) * s.mu_eff) * z;
      p_c[j] = (1 - s.c_c) * p_c[j] + into_c * y;
      p_z[j] = (1 - s.c_c) * p_z[j] + into_c * z;
    }
    const double filled = 1 - std::pow(1 - s.c_sigma, 2 * t);
    h_sigma = dot(p_sigma, p_sigma) <= filled * n * (2 + 4 / (n + 1));
    const double change = s.c_sigma / s.d_sigma * (std::sqrt(dot(p_sigma, p_sigma)) / s.chi - std::sqrt(filled));
    for (std::size_t j = 0; j < mean.size(); ++j) {
      adapt_row(s, sorted, j, diagonal);
      scale(j, std::min(std::exp(std::min(change, 1.0)), 0.5 / std::sqrt(dot(factor[j], factor[j]))));
      if (mirrored(mean[j]) != mean[j]) scale(j, -1);
      mean[j] = mirrored(mean[j]);
    }
  }
};

struct Control {
  double f = 0.5;
  double cr = 0.5;
};

Control draw_control(const Draws& draws, int i, const std::vector<Control>& memory) {
  const Control centre = memory[draws.index(1, i, 0, 6)];
  const double z = std::sqrt(-2 * std::log(1 - draws.u(1, i, 1))) * std::cos(2 * pi * draws.u(1, i, 2));
  double f = centre.f + 0.1 * std::tan(pi * (draws.u(1, i, 3) - 0.5));
  for (int attempt = 0; f <= 0; ++attempt) f = centre.f + 0.1 * std::tan(pi * (draws.u(5 + 16 * attempt, i, 0) - 0.5));
  return {std::min(f, 1.0), centre.cr == 0 ? 0 : std::clamp(centre.cr + 0.1 * z, 0.0, 1.0)};
}

Point lshade_trial(const Draws& draws, const std::vector<Scored>& all, const std::vector<Point>& archive, int i,
                   Control control) {
  const int n = static_cast<int>(all.size());
  const Point& p = all[ranking(all)[draws.index(2, i, 0, std::max(2, static_cast<int>(std::lround(0.11 * n))))]].x;
  const int a = draws.other(2, i, 1, n, {i});
  const int b = draws.other(2, i, 2, n + static_cast<int>(archive.size()), {i, a});
  Point y = all[i].x;
  for (int j = 0; j < draws.run.dim; ++j) {
    if (draws.coordinate(3, i, j) >= control.cr && j != draws.index(2, i, 3, draws.run.dim)) continue;
    const double v = y[j] + control.f * (p[j] - y[j] + all[a].x[j] - (b < n ? all[b].x : archive[b - n])[j]);
    y[j] =
        v < draws.run.lower ? (y[j] + draws.run.lower) / 2 : (v > draws.run.upper ? (y[j] + draws.run.upper) / 2 : v);
  }
  return y;
}

}  // namespace

void plain_pso(const PlainRun& run) {
  Scored best;
  std::vector<Particle> swarm = first_particles(run, best);
  for (int t = 1; t <= run.iterations; ++t) {
    for (int i = 0; i < run.population; ++i) fly({run, static_cast<std::uint32_t>(t)}, swarm[i], i, best.x);
    for (const Particle& p : swarm) improve(best, p.now);
  }
}

void plain_protopso(const PlainRun& run) {
  Scored best;
  std::vector<Particle> slots = first_particles(run, best);
  slots.resize(2 * slots.size());
  for (int t = 1; t <= run.iterations; ++t) {
    const Draws draws{run, static_cast<std::uint32_t>(t)};
    std::vector<int> live;
    std::vector<Particle> children;
    for (int i = 0; i < 2 * run.population; ++i) {
      Particle& p = slots[i];
      if (!p.alive) continue;
      live.push_back(i);
      const double previous = p.now.f;
      fly(draws, p, i, best.x);
      p.vitality += t * (previous - p.now.f);
      if (t % ++p.age == 0 && p.vitality > 0) children.push_back(child_of(draws, p, i));
    }
    for (const int i : live) improve(best, slots[i].now);
    conjugate(draws, slots, live);
    for (Particle& p : slots) p.alive = p.alive && p.age <= 10;
    for (const Particle& child : children) {
      const auto free = std::ranges::find(slots, false, &Particle::alive);
      if (free != slots.end()) *free = child;
    }
    while (std::ranges::count(slots, true, &Particle::alive) < run.population) {
      const auto free = std::ranges::find(slots, false, &Particle::alive);
      free->alive = true;
      free->age = draws.index(11, static_cast<int>(free - slots.begin()), 0, 11);
    }
  }
}

void plain_apo(const PlainRun& run, int pairs, double resting_share) {
  std::vector<Scored> all = first_population(run, run.population);
  for (int t = 1; t <= run.iterations; ++t) {
    std::ranges::stable_sort(all, {}, &Scored::f);
    const std::vector<Scored> old = all;
    for (int i = 0; i < run.population; ++i) {
      improve(all[i], score(run, apo_candidate({run, static_cast<std::uint32_t>(t)}, old, i, pairs, resting_share)));
    }
  }
}

void plain_whales(const PlainRun& run, bool mutualism, bool greedy) {
  std::vector<Scored> pod = first_population(run, run.population);
  Scored best;
  for (int t = 0; t < run.iterations; ++t) {
    const Draws draws{run, static_cast<std::uint32_t>(t + 1)};
    if (mutualism) mutualism_phase(draws, pod);
    for (const Scored& whale : pod) improve(best, whale);
    const std::vector<Scored> old = pod;
    const double a = 2 - 2.0 * t / run.iterations;
    const double a2 = -1 - 1.0 * t / run.iterations;
    for (int i = 0; i < run.population; ++i) {
      const double big_a = 2 * a * draws.u(1, i, 0) - a;
      const double l = (a2 - 1) * draws.u(1, i, 2) + 1;
      const Point& q = std::abs(big_a) >= 1 ? old[draws.index(2, i, 0, run.population)].x : best.x;
      Point y = old[i].x;
      for (int j = 0; j < run.dim; ++j) {
        y[j] = draws.u(1, i, 3) < 0.5 ? q[j] - big_a * std::abs(2 * draws.u(1, i, 1) * q[j] - y[j])
                                      : best.x[j] + std::abs(best.x[j] - y[j]) * std::exp(l) * std::cos(2 * pi * l);
      }
      const Scored moved = score(run, y);
      if (!greedy || moved.f < pod[i].f) pod[i] = moved;
    }
  }
}

void plain_abc(const PlainRun& run, int limit, const std::vector<std::vector<int>>& senders, int interval, bool cross) {
  const auto islands = static_cast<std::uint32_t>(senders.size());
  std::vector<Hive> hives;
  for (std::uint32_t k = 0; k < islands; ++k) {
    const auto size = static_cast<int>(run.population / islands + (k < run.population % islands ? 1 : 0));
    hives.push_back({first_population(run, size, k), std::vector<int>(size)});
  }
  for (int t = 1; t <= run.iterations; ++t) {
    for (std::uint32_t k = 0; k < islands; ++k) hives[k].cycle({run, static_cast<std::uint32_t>(t), k}, limit);
    if (t % interval != 0 || t == run.iterations) continue;
    const std::vector<Hive> old = hives;
    for (std::uint32_t k = 0; k < islands; ++k) {
      std::vector<Scored> migrants;
      for (const int sender : senders[k]) migrants.push_back(old[sender].sources[ranking(old[sender].sources)[0]]);
      const Draws next{run, static_cast<std::uint32_t>(t + 1), k};
      hives[k].receive(migrants, cross ? &next : nullptr);
    }
  }
}

void plain_lshade(const PlainRun& run, double archive_ratio) {
  std::vector<Scored> all = first_population(run, run.population);
  std::vector<Point> archive;
  std::vector<Control> memory(6);
  const auto room = [&] {
    return static_cast<std::size_t>(std::lround(archive_ratio * static_cast<double>(all.size())));
  };
  for (int t = 1, next_slot = 0; t <= run.iterations; ++t) {
    const Draws draws{run, static_cast<std::uint32_t>(t)};
    const std::vector<Scored> old = all;
    std::vector<int> successes;
    Control sum{0, 0};
    Control squares{0, 0};
    for (int i = 0; i < std::ssize(old); ++i) {
      const Control control = draw_control(draws, i, memory);
      const Scored trial = score(run, lshade_trial(draws, old, archive, i, control));
      if (trial.f <= old[i].f) all[i] = trial;
      const double w = old[i].f - trial.f;
      if (w <= 0) continue;
      successes.push_back(i);
      sum = {sum.f + w * control.f, sum.cr + w * control.cr};
      squares = {squares.f + w * control.f * control.f, squares.cr + w * control.cr * control.cr};
    }
    std::size_t placed = 0;
    for (; placed < successes.size() && archive.size() < room(); ++placed) archive.push_back(old[successes[placed]].x);
    for (std::size_t k = successes.size(); k-- > placed;) {  // backwards, so that the lowest index wins
      archive[draws.index(4, successes[k], 0, static_cast<int>(room()))] = old[successes[k]].x;
    }
    if (sum.f > 0) memory[next_slot++ % 6] = {squares.f / sum.f, sum.cr > 0 ? squares.cr / sum.cr : 0};

    const std::int64_t wanted =
        std::lround(run.population + (4 - run.population) * (static_cast<double>(t) / run.iterations));
    while (std::ssize(all) > wanted) all.erase(all.begin() + ranking(all).back());
    archive.resize(std::min(archive.size(), room()));
  }
}

void plain_cmaes(const PlainRun& run, bool diagonal) {
  const Strategy strategy(run.dim, run.population, diagonal);
  std::vector<Scored> all = first_population(run, run.population);
  const Point zeros(run.dim);
  Gaussian gaussian{zeros, std::vector(run.dim, zeros), zeros, zeros, zeros};
  for (int j = 0; j < run.dim; ++j) {
    const double u = (all[ranking(all)[0]].x[j] - run.lower) / (run.upper - run.lower);
    gaussian.mean[j] = u < 0.5 ? Gaussian::unfold_lower(u) : 1 - Gaussian::unfold_lower(1 - u);
    gaussian.factor[j][j] = 0.25;
  }
  for (int t = 1; t <= run.iterations; ++t) {
    std::vector<Gaussian::Sample> samples(run.population);
    for (int i = 0; i < run.population; ++i)
      all[i] = gaussian.draw({run, static_cast<std::uint32_t>(t)}, i, samples[i]);
    double rank = 0;
    for (const int i : ranking(all)) all[i].f = rank++ / run.population + 4 * samples[i].overshoot / std::sqrt(run.dim);
    std::vector<Gaussian::Sample> sorted;
    for (const int i : ranking(all)) sorted.push_back(samples[i]);
    gaussian.learn(strategy, sorted, t, diagonal);
  }
}

}  // namespace shoal::testing
