// Everything that uses a back end through the probe: primitives, shoal::evaluate and histograms.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

#include <shoal/detail/backends/histogram.hpp>
#include <shoal/detail/backends/primitives.hpp>
#include <shoal/run.hpp>

#include "probing.hpp"

namespace shoal {
namespace detail {

struct Primitives::Bound {
  Bound(const Problem& given, const Place& place, Precision precision, int count, int islands, std::uint64_t seed)
      : problem(unrounded(given)),
        plan(probe_plan(problem, precision, count, islands, seed)),
        context(problem, plan, place, false, [&](HostCall host, Workspace& workspace) {
          const auto extend = [&](auto& probe, auto& setup) {
            setup.state(probe.points, "points", plan.capacity);
            setup.state(probe.values, "values", plan.capacity);
            setup.scratch(probe.sums, "sums", plan.capacity);
          };
          return precision == Precision::f64 ? bind_probe<double>(problem, plan, host, workspace, extend)
                                             : bind_probe<float>(problem, plan, host, workspace, extend);
        }) {}

  void run(Primitive primitive, Subphase subphase = Subphase::whole) {
    context.execute(task_for(primitive, subphase));
    context.backend().wait();
  }

  // The slot of each member; smaller islands leave their last unused.
  std::vector<int> slots() const {
    std::vector<int> used;
    for (int island = 0; island < plan.islands; ++island) {
      for (int k = 0; k < plan.first_record(island).size; ++k) used.push_back(island * plan.capacity + k);
    }
    return used;
  }

  template <class T>
  std::vector<T> read(const char* name) const {
    const std::vector<T> all = context.workspace().read<T>(name);
    std::vector<T> used;
    for (const int slot : slots()) used.push_back(all[slot]);
    return used;
  }

  // `width` elements for each member, spread over the slots.
  template <class T>
  std::vector<T> spread(std::span<const T> elements, std::size_t width) const {
    const std::vector<int> used = slots();
    if (elements.size() != used.size() * width) throw InvalidInput("the data does not match the number of points");
    std::vector<T> all(static_cast<std::size_t>(plan.islands) * plan.capacity * width);
    for (std::size_t k = 0; k < used.size(); ++k) std::copy_n(&elements[k * width], width, &all[used[k] * width]);
    return all;
  }

  Problem problem;
  Plan plan;
  ExecutionContext context;
};

Primitives::Primitives(const Problem& problem, const Place& place, Precision precision, int count, int islands,
                       std::uint64_t seed)
    : bound_(std::make_unique<Bound>(problem, place, precision, count, islands, seed)) {}

Primitives::~Primitives() = default;

void Primitives::draw() { bound_->run(Primitive::draw); }
void Primitives::argmin() { bound_->run(Primitive::argmin); }
void Primitives::rank() { bound_->run(Primitive::rank); }
void Primitives::scan() { bound_->run(Primitive::scan); }

void Primitives::evaluate() {
  ExecutionContext& context = bound_->context;
  if (context.evaluator() == Evaluator::caller) throw InvalidInput("this problem has no objective to evaluate");
  if (context.evaluator() == Evaluator::kernels) {
    bound_->run(Primitive::evaluate);
  } else {
    bound_->run(Primitive::evaluate, Subphase::propose);
    context.objective().journal() = Journal(bound_->plan.own);  // the probe counts nothing, so its numbers repeat
    context.evaluate_waiting(false);
    context.waiting().forget();
    bound_->run(Primitive::evaluate, Subphase::accept);
  }
  if (context.objective().failed()) std::rethrow_exception(context.objective().failure());
}

void Primitives::set_points(std::span<const double> coordinates) {
  Workspace& workspace = bound_->context.workspace();
  workspace.write_rows(workspace["points"], bound_->spread(coordinates, bound_->plan.dim));
}

void Primitives::set_fitness(std::span<const Fitness> fitness) {
  bound_->context.workspace().write("fitness", bound_->spread(fitness, 1));
}

void Primitives::set_values(std::span<const std::int64_t> values) {
  bound_->context.workspace().write("values", bound_->spread(values, 1));
}

std::vector<double> Primitives::points() const {
  const Workspace& workspace = bound_->context.workspace();
  std::vector<double> coordinates;
  workspace.read_rows(workspace["points"], bound_->slots(), coordinates);
  return coordinates;
}

std::vector<Fitness> Primitives::fitness() const { return bound_->read<Fitness>("fitness"); }
std::vector<int> Primitives::winners() const { return bound_->context.workspace().read<int>("winners"); }
std::vector<int> Primitives::order() const { return bound_->read<int>("order"); }
std::vector<std::int64_t> Primitives::sums() const { return bound_->read<std::int64_t>("sums"); }
Placement Primitives::placement() const { return bound_->context.backend().placement(); }

std::vector<std::int64_t> histogram(std::span<const std::uint16_t> levels, int level_count, const Place& place) {
  constexpr std::int64_t most_counters = 1 << 22;
  constexpr std::int64_t least_share = 1 << 15;
  const int sets = level_count <= 256 ? 4 : 1;
  const std::int64_t worth = std::ssize(levels) / std::max<std::int64_t>(least_share, 4 * level_count);
  const auto shares = static_cast<int>(std::clamp<std::int64_t>(worth, 1, most_counters / level_count / sets));

  Problem problem;
  problem.bounds = Bounds::cube(1, 0, 0);
  const Plan plan = probe_plan(problem, Precision::f64, std::max(shares, level_count), 1, 0);
  ExecutionContext context(problem, plan, place, false, [&](HostCall host, Workspace& workspace) {
    return bind_probe<double>(problem, plan, host, workspace, [&](Probe<double>& probe, Setup<double>& setup) {
      probe.level_count = level_count;
      probe.shares = shares;
      probe.sets = sets;
      setup.scratch(probe.levels, "levels", std::ssize(levels));
      setup.zeroed(probe.share_counts, "share_counts", std::int64_t{shares} * sets * level_count);
      setup.scratch(probe.counts, "counts", level_count);
    });
  });
  context.workspace().write("levels", levels);
  context.execute(task_for(Primitive::histogram));
  return context.workspace().read<std::int64_t>("counts");
}

}  // namespace detail

std::vector<Evaluation> evaluate(const Problem& problem, Points points, const Place& place, Precision precision,
                                 std::uint64_t seed) {
  if (points.dim != problem.bounds.dim() || points.dim < 1 || points.coordinates.size() % points.dim != 0) {
    throw InvalidInput("each point must have the problem's " + std::to_string(problem.bounds.dim()) + " coordinates");
  }
  if (points.size() > max_population) {
    throw InvalidInput(std::to_string(points.size()) + " points are too many: the limit is " +
                       std::to_string(max_population));
  }
  // Even with no points, the problem and the place are checked.
  detail::Primitives primitives(problem, place, precision, std::max(1, static_cast<int>(points.size())), 1, seed);
  std::vector<Evaluation> evaluations;
  if (points.empty()) return evaluations;
  primitives.set_points(points.coordinates);
  primitives.evaluate();
  for (const detail::Fitness& fitness : primitives.fitness()) {
    const bool spared = std::isinf(fitness.value) && std::isfinite(fitness.violation);
    evaluations.push_back({spared ? skipped_value : fitness.value, fitness.violation});
  }
  return evaluations;
}

}  // namespace shoal
