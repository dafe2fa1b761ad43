#include "binding.hpp"

#include <cmath>

#include <shoal/detail/algorithms/registry.hpp>
#include <shoal/detail/catalogue_entry.hpp>
#include <shoal/detail/text/text.hpp>

#include "generators/word_table.hpp"
#include "planning/topology.hpp"

namespace shoal::detail {
namespace {

template <class Real>
void bind_objective(Swarm<Real>& swarm, const Problem& problem, const Plan& plan, Setup<Real>& setup) {
  swarm.sign = plan.sign;
  setup.input(swarm.box, "box", plan.box.cells());
  if (plan.box.has_integers()) setup.scratch(swarm.rounded, "rounded", swarm.batch_stride);
  setup.zeroed(swarm.pending, "pending", swarm.batch_stride);
  setup.zeroed(swarm.pending_orders, "pending_orders", swarm.batch_stride);
  setup.zeroed(swarm.outcomes, "outcomes", swarm.batch_stride);
  if (!problem.objective.catalogue) return;

  const CatalogueEntry& entry = *problem.objective.catalogue;
  Catalogue<Real>& catalogue = swarm.catalogue;
  catalogue.kind = entry.kind;
  catalogue.noisy = entry.noisy;
  catalogue.equality_tolerance = static_cast<Real>(problem.equality_tolerance);
  setup.input(catalogue.reals, "reals", entry.reals);
  setup.input(catalogue.integers, "integers", entry.integers);
  setup.input(catalogue.shift, "shift", entry.shift);
  setup.input(catalogue.plain_optimum, "plain_optimum", entry.plain_optimum);
  setup.input(catalogue.constraint_code, "constraint_code", entry.constraint_code);
  setup.input(catalogue.constraint_constants, "constraint_constants", entry.constraint_constants);
}

template <class Real>
void bind_logs(Swarm<Real>& swarm, const Plan& plan, Setup<Real>& setup) {
  swarm.rules = plan.rules;
  setup.state(swarm.tallies, "tallies", tallies_per_island);
  if (plan.has_value_rules && !plan.judged_on_host) setup.add(swarm.verdict, "verdict", Role::unsaved, plan.runs());
  const std::int64_t entries = std::int64_t{plan.longest_burst} * plan.own.count;
  if (plan.logs_iterations) setup.add(swarm.log, "log", Role::unsaved, entries);
  if (plan.logs_evaluations) {
    setup.add(swarm.seen, "seen", Role::zeroed, entries * plan.most_evaluations());
    setup.add(swarm.seen_from, "seen_from", Role::zeroed, plan.own.count);
  }
}

template <class Real>
void bind_migration(Swarm<Real>& swarm, const Plan& plan, Setup<Real>& setup) {
  if (plan.migration_interval == 0) return;
  setup.add(swarm.emigrants, "emigrants", Role::unsaved, plan.islands * plan.runs());
  setup.add(swarm.emigrant_fitness, "emigrant_fitness", Role::unsaved, plan.islands * plan.runs());
  std::vector<int> neighbours;
  for (int k = 0; k < plan.own.count; ++k) {
    std::vector<int> senders = senders_to(plan.number_in_run(k), plan.islands, plan.topology);
    for (int& sender : senders) sender += k / plan.islands * plan.islands;
    senders.resize(max_neighbours, -1);
    neighbours.insert(neighbours.end(), senders.begin(), senders.end());
  }
  setup.input(swarm.neighbours, "neighbours", neighbours);
  if (!plan.crosses_migrants) return;
  setup.state(swarm.migrants, "migrants", max_neighbours);
  setup.state(swarm.mates, "mates", max_neighbours);
}

template <class Real>
BoundSearch bind_in(const Problem& problem, const Plan& plan, HostCall host, Workspace& workspace) {
  BoundSearch bound;
  visit_registry<Real>(plan.algorithm.position, [&]<class Search>() {
    if constexpr (!is_probe<Search>) {
      Search search;
      Setup<Real> setup(plan, workspace);
      bind_swarm<Real>(search, problem, plan, host, setup);
      search.prepare(setup);
      add_generator_arrays(plan, workspace);
      bound.bytes = to_bytes(std::span(&search, 1));
      bound.candidates = (plan.box.has_integers() ? search.rounded : search.candidates()).cells.address();
    }
  });
  return bound;
}

std::string gigabytes(double bytes) { return number_text(std::ceil(bytes / 1e7) / 100) + " GB"; }

}  // namespace

template <class Real>
void bind_swarm(Swarm<Real>& swarm, const Problem& problem, const Plan& plan, HostCall host, Setup<Real>& setup) {
  const Description& about = plan.algorithm.description;
  swarm.dim = plan.dim;
  swarm.capacity = plan.capacity;
  swarm.batch_stride = plan.capacity / about.slots_per_member * about.batch_per_member;
  swarm.island_count = plan.own.count;
  swarm.first_island = plan.own.first;
  swarm.all_islands = plan.islands;
  swarm.schedule_length = plan.schedule_length;
  swarm.key = key_of(plan.seed);
  swarm.host = host;

  std::vector<Island> islands(plan.own.count);
  for (int k = 0; k < plan.own.count; ++k) islands[k] = plan.first_record(plan.number_in_run(k));
  if (plan.runs() > 1) {
    std::vector<IslandIdentity> identities(plan.own.count);
    for (int k = 0; k < plan.own.count; ++k) {
      identities[k] = {key_of(plan.seed_of(k)), static_cast<std::uint32_t>(plan.number_in_run(k))};
    }
    setup.input(swarm.identities, "identities", identities);
  }
  setup.input(swarm.islands, "islands", islands, Role::state);
  setup.state(swarm.best, "best", 1);
  setup.state(swarm.fitness, "fitness", plan.capacity);
  setup.scratch(swarm.winners, "winners", 1);
  setup.scratch(swarm.order, "order", plan.capacity);
  setup.input(swarm.guesses, "guesses", plan.guesses);
  swarm.guess_count = static_cast<int>(plan.guesses.size() / plan.dim);

  bind_objective(swarm, problem, plan, setup);
  bind_logs(swarm, plan, setup);
  bind_migration(swarm, plan, setup);
}

template void bind_swarm(Swarm<double>&, const Problem&, const Plan&, HostCall, Setup<double>&);
template void bind_swarm(Swarm<float>&, const Problem&, const Plan&, HostCall, Setup<float>&);

BoundSearch bind_search(const Problem& problem, const Plan& plan, HostCall host, Workspace& workspace) {
  return plan.precision == Precision::f64 ? bind_in<double>(problem, plan, host, workspace)
                                          : bind_in<float>(problem, plan, host, workspace);
}

Workspace allocate_checked(Backend& backend, const Plan& plan, const std::function<void(Workspace&)>& bind) {
  Workspace trial(backend, plan.dim, true);
  bind(trial);
  const auto refusal = [&](const std::string& available) {
    return InvalidInput("population " + std::to_string(plan.population) + " in " + std::to_string(plan.dim) +
                        " dimensions needs " + gigabytes(trial.bytes()) + " of memory, " + available +
                        "; lower the population or the dimension");
  };
  constexpr double surely_there = 16e6;  // asking would take longer than a small run
  if (trial.bytes() > surely_there) {
    const auto available = static_cast<double>(backend.free_memory());
    if (trial.bytes() > available) throw refusal("and " + gigabytes(available) + " are free");
  }
  try {
    backend.reserve(trial.arrays().size(), static_cast<std::size_t>(trial.bytes()));
    Workspace workspace(backend, plan.dim, false);
    bind(workspace);
    return workspace;
  } catch (const std::bad_alloc&) {
    throw refusal("which could not be had");
  }
}

}  // namespace shoal::detail
