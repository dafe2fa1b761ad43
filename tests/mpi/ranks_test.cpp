// Runs under mpirun -n 4. Every rank runs every case; smaller groups are the first ranks of the four.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <set>
#include <utility>

#include <shoal/detail/interpreter.hpp>
#include <shoal/mpi.hpp>
#include <shoal/shoal.hpp>

#include "testing.hpp"
#include "transport.hpp"

using namespace shoal;
using shoal::testing::contains;

namespace {

constexpr int world_size = 4;

// The first `size` ranks; null on the others.
const std::shared_ptr<Ranks>& group(int size = world_size) {
  static const std::vector<std::shared_ptr<Ranks>> groups = [] {
    MPI_Init(nullptr, nullptr);
    // After a failure the ranks are out of step: leaving without MPI_Finalize makes the launcher end them all.
    on_exit([](int status, void*) { status == 0 ? MPI_Finalize() : 0; }, nullptr);
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    std::vector<std::shared_ptr<Ranks>> made(world_size + 1);
    for (int count = 1; count <= world_size; ++count) {
      MPI_Comm part = MPI_COMM_NULL;
      MPI_Comm_split(MPI_COMM_WORLD, rank < count ? 0 : MPI_UNDEFINED, rank, &part);
      if (part == MPI_COMM_NULL) continue;
      made[count] = mpi_ranks(part);
      MPI_Comm_free(&part);
    }
    return made;
  }();
  REQUIRE((!groups[size] || groups[size]->size() == size));
  return groups[size];
}

int own_rank() { return group()->rank(); }

// Everything that must not depend on the ranks.
struct Outcome {
  std::vector<std::uint64_t> result;
  std::vector<std::uint64_t> history;
  State state;
  StopReason reason{};
};

void append(std::vector<std::uint64_t>& bits, const std::vector<double>& numbers) {
  for (const double number : numbers) bits.push_back(std::bit_cast<std::uint64_t>(number));
}

Outcome finish(Run& run) {
  const Result result = run.finish();
  Outcome outcome{{}, {}, run.state(), result.stop_reason};
  append(outcome.result, {result.best_value, result.violation, 1.0 * result.evaluations, 1.0 * result.iterations});
  append(outcome.result, result.best_position);
  append(outcome.result, result.best_at);
  for (const auto& count : result.evaluations_to) outcome.result.push_back(count.value_or(0));
  return outcome;
}

Outcome outcome_of(const Problem& problem, Options options, const std::shared_ptr<Ranks>& ranks,
                   bool with_history = false) {
  std::vector<std::uint64_t> history;
  if (with_history) {
    options.history = [&](const Progress& now) {
      append(history, {1.0 * now.iteration, 1.0 * now.evaluations, now.best_value, now.violation});
    };
  }
  options.ranks = ranks;
  Run run(problem, options);
  Outcome outcome = finish(run);
  outcome.history = history;
  return outcome;
}

void require_same(const Outcome& found, const Outcome& expected) {
  REQUIRE(found.result == expected.result);
  REQUIRE(found.reason == expected.reason);
  REQUIRE(found.history == expected.history);
  REQUIRE(found.state.settings == expected.state.settings);
  REQUIRE(found.state.arrays.size() == expected.state.arrays.size());
  for (const auto& [name, bytes] : expected.state.arrays) {
    CAPTURE(name);
    REQUIRE((found.state.arrays.at(name) == bytes));
  }
}

// Returns the outcome of one process.
Outcome require_same_on_all_groups(const Problem& problem, const Options& options, bool with_history = false) {
  Outcome alone = outcome_of(problem, options, nullptr, with_history);
  for (int ranks = 1; ranks <= world_size; ++ranks) {
    CAPTURE(ranks, options.algorithm);
    if (group(ranks)) require_same(outcome_of(problem, options, group(ranks), with_history), alone);
  }
  return alone;
}

Problem rastrigin() { return builtin_problem("rastrigin", {.dim = 5, .shift = 3}); }

// Islands of unequal size, which no group but the first divides evenly.
Options islands_of(const std::string& algorithm, int count = 7, Topology topology = Topology::ring) {
  return {.algorithm = algorithm,
          .population = 9 * count + 2,
          .seed = 11,
          .stop = {.iterations = 12},
          .islands = {count, topology, 3}};
}

// Ranks share these algorithms' islands, and auto's points.
std::string every_algorithm() {
  const auto has_islands = [](const AlgorithmInfo& algorithm) { return algorithm.name != "auto"; };
  return GENERATE_COPY(filter(has_islands, from_range(algorithms()))).name;
}

// Notes where migrants go, and how much goes to everyone.
struct Watched : Ranks {
  explicit Watched(std::shared_ptr<Ranks> real) : inner(std::move(real)) {}

  int rank() const override { return inner->rank(); }
  int size() const override { return inner->size(); }
  std::vector<std::byte> all_gather(std::span<const std::byte> own) override {
    longest_gathered = std::max(longest_gathered, own.size());
    return inner->all_gather(own);
  }
  void exchange(const std::vector<Message>& outgoing, std::vector<Message>& incoming) override {
    for (const Message& message : outgoing) bytes_to[message.rank] += message.bytes.size();
    inner->exchange(outgoing, incoming);
  }
  [[noreturn]] void abort(int status) override { std::_Exit(status); }

  std::shared_ptr<Ranks> inner;
  std::map<int, std::size_t> bytes_to;
  std::size_t longest_gathered = 0;
};

// The places of a message that are marked: all near its ends, and ever fewer towards the middle.
std::set<std::size_t> marked_places(std::size_t length) {
  std::set<std::size_t> places;
  for (std::size_t k = 0; k < length; k += 1 + k / 128) places.insert({k, length - 1 - k});
  return places;
}

std::byte mark(std::size_t place, int rank) { return static_cast<std::byte>(place % 251 + rank + 1); }

std::vector<std::byte> pattern(std::size_t length, int rank) {
  std::vector<std::byte> bytes(length);
  for (const std::size_t place : marked_places(length)) bytes[place] = mark(place, rank);
  return bytes;
}

bool has_pattern(std::span<const std::byte> bytes, int rank) {
  return std::ranges::all_of(marked_places(bytes.size()),
                             [&](std::size_t place) { return bytes[place] == mark(place, rank); });
}

// Rank r has lengths[r] bytes, which it sends to the next rank and gives to all.
void require_delivery(Ranks& ranks, const std::vector<std::size_t>& lengths) {
  const int previous = (ranks.rank() + ranks.size() - 1) % ranks.size();
  std::vector<Ranks::Message> outgoing;
  std::vector<Ranks::Message> incoming;
  outgoing.push_back({(ranks.rank() + 1) % ranks.size(), pattern(lengths[ranks.rank()], ranks.rank())});
  incoming.push_back({previous, std::vector<std::byte>(lengths[previous])});
  ranks.exchange(outgoing, incoming);
  REQUIRE(has_pattern(incoming[0].bytes, previous));
  incoming.clear();

  const std::vector<std::byte> all = ranks.all_gather(outgoing[0].bytes);
  REQUIRE(all.size() == std::reduce(lengths.begin(), lengths.end()));
  std::span rest = all;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    REQUIRE(has_pattern(rest.first(lengths[rank]), rank));
    rest = rest.subspan(lengths[rank]);
  }
}

}  // namespace

TEST_CASE("ranks are refused before MPI starts, and for no communicator") {
  if (!detail::mpi_has_started()) REQUIRE_THROWS_WITH(mpi_ranks(MPI_COMM_WORLD), contains("MPI_Init"));
  group();
  REQUIRE_THROWS_AS(mpi_ranks(MPI_COMM_NULL), InvalidInput);
}

TEST_CASE("messages arrive whole, in one piece or many") {
  group();
  detail::MpiRanks ranks(MPI_COMM_WORLD, GENERATE(7, 1000));
  require_delivery(ranks, {0, 0, 0, 0});
  require_delivery(ranks, {1, 0, 3, 2});
  require_delivery(ranks, {21, 100, 0, 7});
}

// Needs 6 GB, so it runs only when named.
TEST_CASE("messages past 2 GiB arrive whole", "[.large]") {
  if (group(2)) require_delivery(*group(2), {(std::size_t{1} << 31) + 12'345, 99});
}

TEST_CASE("an error of MPI becomes an exception") {
  std::vector<Ranks::Message> none;
  REQUIRE_THROWS_WITH(group()->exchange({{99, pattern(1, 0)}}, none), contains("MPI_Isend failed"));
}

TEST_CASE("a program's own MPI and messages are left alone") {
  const int rank = own_rank();
  int received = -1;
  MPI_Request waiting = MPI_REQUEST_NULL;
  MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting);
  const Outcome alone = outcome_of(rastrigin(), islands_of("pso"), nullptr);
  require_same(outcome_of(rastrigin(), islands_of("pso"), mpi_ranks(MPI_COMM_WORLD)), alone);
  require_same(outcome_of(rastrigin(), islands_of("pso"), ranks_from_launcher()), alone);
  MPI_Send(&rank, 1, MPI_INT, rank, 0, MPI_COMM_WORLD);
  MPI_Wait(&waiting, MPI_STATUS_IGNORE);
  REQUIRE(received == rank);
}

TEST_CASE("any number of ranks gives the bits and the state of one process") {
  const std::string algorithm = every_algorithm();
  const Topology topology = GENERATE(Topology::ring, Topology::ring2, Topology::cube, Topology::grid);
  CAPTURE(to_string(topology));
  Options options = islands_of(algorithm, topology == Topology::grid ? 6 : 7, topology);
  if (topology == Topology::ring2) options.precision = Precision::f32;
  if (topology == Topology::cube) options.islands.migration = Migration::cross;
  const Outcome outcome = require_same_on_all_groups(rastrigin(), options);

  options.islands.migration_interval = 0;
  const State isolated = outcome_of(rastrigin(), options, nullptr).state;
  REQUIRE((isolated.arrays.at("fitness") != outcome.state.arrays.at("fitness")));
}

TEST_CASE("migrants that are crossed give the bits and the state of one process") {
  Options options = islands_of(every_algorithm());
  options.islands.migration = Migration::cross;
  require_same_on_all_groups(rastrigin(), options, true);
}

TEST_CASE("auto and polish give the bits, the history and the state of one process") {
  Problem problem = rastrigin();
  if (GENERATE(false, true)) problem.constraints = {{[](std::span<const double> x) { return x[0] * x[1] - 1; }, true}};
  Options options = GENERATE(Options{}, Options{.parameters = {{"batch", "6"}}},
                             Options{.algorithm = "pso", .population = 20, .polish = true});
  options.stop.evaluations = 301;
  options.record = {{5, 50}, {40}};
  REQUIRE(require_same_on_all_groups(problem, options, true).reason == StopReason::evaluations);
}

TEST_CASE("ranks share the points of auto, and its state goes on without them") {
  int calls = 0;
  const auto ridge = [&calls](std::span<const double> x) { return ++calls, std::abs(x[0] - 1) + x[1] * x[1]; };
  const Problem problem = make_problem(ridge, Bounds::cube(2, -4, 4));
  Options options{.parameters = {{"batch", "4"}}, .stop = {.evaluations = 200}, .ranks = group()};
  Run first(problem, options);
  first.step(10);
  REQUIRE(calls * world_size == first.progress().evaluations);
  options.ranks = nullptr;
  Run second(problem, options, first.state());
  require_same(finish(second), outcome_of(problem, options, nullptr));
}

TEST_CASE("ranks may outnumber the islands") {
  Options options = islands_of(every_algorithm(), GENERATE(1, 2, 3));
  options.record = {{5, 50}, {40}};
  require_same_on_all_groups(rastrigin(), options, true);
}

TEST_CASE("stop rules, records and history agree with one process") {
  Options options = islands_of(every_algorithm(), 5);
  options.record = {{1, 47, 48, 333, 100'000}, {60, 30, -1}};
  const Outcome plain = require_same_on_all_groups(rastrigin(), options, true);
  REQUIRE(plain.history.size() == 4 * 13);

  options.stop = {.iterations = 12, .target = std::bit_cast<double>(plain.result[0])};
  REQUIRE(require_same_on_all_groups(rastrigin(), options, true).reason == StopReason::target);
  options.stop = {.stall = 3};
  REQUIRE(require_same_on_all_groups(rastrigin(), options, true).reason == StopReason::stall);
  options.stop = {.evaluations = 503};
  REQUIRE(require_same_on_all_groups(rastrigin(), options, true).reason == StopReason::evaluations);
}

TEST_CASE("batches, constraints, integers, guesses and other generators agree with one process") {
  Problem problem = make_batch_problem(
      [](Points points, std::span<double> values) {
        for (std::size_t k = 0; k < points.size(); ++k) values[k] = points[k][0] * points[k][1] - points[k][2];
      },
      Bounds::cube(3, -4, 4));
  problem.constraints = {{[](std::span<const double> x) { return x[0] + x[1] - 1; }}};
  problem.integers = {1};
  problem.maximize = true;
  Options options = islands_of(every_algorithm(), 3);
  options.guesses = {{0, 0, 0}, {1, -1, 1}, {2, -2, 2}, {3, -3, 3}};
  if (options.algorithm == "woa") options.rng = "mt19937";
  require_same_on_all_groups(problem, options);
}

TEST_CASE("each rank may use another back end") {
  std::vector<Place> places{{.isa = "scalar"}};
  for (const BackendInfo& backend : backends()) {
    if (backend.usable) places.push_back({backend.name, backend.device, backend.threaded ? 2 : 0});
  }
  Options options = islands_of(every_algorithm());
  const Outcome alone = outcome_of(rastrigin(), options, nullptr, true);
  for (std::size_t first = 0; first < places.size(); first += world_size) {
    options.place = places[(first + own_rank()) % places.size()];
    CAPTURE(options.algorithm, options.place.backend);
    require_same(outcome_of(rastrigin(), options, group(), true), alone);
  }
}

TEST_CASE("a saved state goes on with another number of ranks") {
  Options options = islands_of(every_algorithm(), GENERATE(2, 7));
  options.stop.stall = 9;
  options.record = {{10, 200, 600}, {30}};
  const Outcome unbroken = outcome_of(rastrigin(), options, nullptr);

  options.ranks = group();
  Run first(rastrigin(), options);
  first.step(4);
  const State saved = first.state();
  for (int ranks = 0; ranks < world_size; ++ranks) {
    CAPTURE(options.algorithm, ranks);
    options.ranks = group(ranks);
    if (ranks > 0 && !options.ranks) continue;
    Run second(rastrigin(), options, saved);
    require_same(finish(second), unbroken);
  }
}

TEST_CASE("migrants travel only between neighbours") {
  // Rank r holds islands 4r to 4r + 3, which in the grid are a row.
  struct Traffic {
    Topology topology;
    std::size_t to_next;
    std::size_t to_previous;
  };
  const Traffic traffic = GENERATE(Traffic{Topology::ring, 1, 0}, Traffic{Topology::ring2, 2, 0},
                                   Traffic{Topology::cube, 2, 2}, Traffic{Topology::grid, 4, 4});
  constexpr int dim = 200;
  const auto watched = std::make_shared<Watched>(group());
  Options options = islands_of("pso", 16, traffic.topology);
  options.ranks = watched;
  Run run(builtin_problem("sphere", {.dim = dim}), options);
  run.step(12);

  constexpr std::size_t bytes_in_four_migrations = 4 * (dim + 2) * sizeof(double);
  std::map<int, std::size_t> expected{{(own_rank() + 1) % world_size, traffic.to_next * bytes_in_four_migrations}};
  if (traffic.to_previous > 0) expected[(own_rank() + 3) % world_size] = traffic.to_previous * bytes_in_four_migrations;
  REQUIRE(watched->bytes_to == expected);
  REQUIRE(watched->longest_gathered < dim * sizeof(double));
}

TEST_CASE("one rank can stop the run for all") {
  Options options = islands_of("pso");
  options.ranks = group();
  options.stop.iterations = max_iterations;
  const bool stops = own_rank() == 2;
  SECTION("by its callback") {
    options.callback = [&](const Progress& now) { return stops && now.iteration == 5; };
    const Result result = minimize(rastrigin(), options);
    REQUIRE(result.stop_reason == StopReason::callback);
    REQUIRE(result.iterations == 5);
  }
  SECTION("by an interrupt") {
    Run run(rastrigin(), options);
    if (stops) run.interrupt();
    REQUIRE(run.finish().stop_reason == StopReason::interrupted);
  }
}

TEST_CASE("a stop between two evaluations on one rank loses none, on any") {
  const bool throws = GENERATE(false, true);
  Options options = islands_of(every_algorithm());
  CAPTURE(options.algorithm, throws);
  int calls = 0;
  std::function<void()> stop;
  const auto bowl = [&](std::span<const double> x) {
    if (stop && calls == 85 && own_rank() == 1) stop();
    ++calls;
    return x[0] * x[0] + x[1] * x[1];
  };
  const auto calls_on_all = [&] {
    int all = 0;
    MPI_Allreduce(&calls, &all, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    return all;
  };
  const Problem problem = make_problem(bowl, Bounds::cube(2, -1, 2));
  const Outcome unbroken = outcome_of(problem, options, nullptr);
  const int needed = std::exchange(calls, 0);

  options.ranks = group();
  Run run(problem, options);
  stop = [&] { throws ? throw std::domain_error("the mesh is tangled") : run.interrupt(); };
  if (throws) {
    REQUIRE_THROWS_WITH(run.finish(), contains("tangled"));
  } else {
    REQUIRE(run.finish().stop_reason == StopReason::interrupted);
  }
  stop = nullptr;
  const Result stopped = run.result();
  REQUIRE(stopped.evaluations == calls_on_all());
  REQUIRE(stopped.best_value == std::pow(stopped.best_position[0], 2) + std::pow(stopped.best_position[1], 2));

  const State saved = run.state();
  options.ranks = group(3);
  if (options.ranks) {
    Run resumed(problem, options, saved);
    require_same(finish(resumed), unbroken);
  }
  REQUIRE(calls_on_all() == needed);
}

TEST_CASE("ranks give a run more budget, and the population, as one process does") {
  Options options = islands_of(every_algorithm());
  CAPTURE(options.algorithm);
  options.stop = {.evaluations = 333};
  Run first(rastrigin(), options);
  first.finish();
  options.stop.evaluations = 700;
  Run alone(rastrigin(), options, first.state());
  options.ranks = group();
  Run shared(rastrigin(), options, first.state());
  require_same(finish(shared), finish(alone));
  REQUIRE(shared.population().positions == alone.population().positions);
}

TEST_CASE("ranks on one machine are numbered for its GPUs") {
  REQUIRE(group()->local_rank() == own_rank());
  Options options = islands_of("pso");
  options.ranks = group();
  options.stop.iterations = 1;
  REQUIRE(minimize(rastrigin(), options).gpu_ordinals.empty());

  const std::vector<int> shown = std::exchange(detail::interpreter::settings().devices, {80, 80, 80});
  for (const BackendInfo& backend : backends()) {
    // Thrust and Kokkos count the devices once in a process.
    if (!backend.usable || backend.device != Device::interpreted || backend.name != "cuda_raw") continue;
    options.place = {backend.name, backend.device};
    const Result result = minimize(rastrigin(), options);
    REQUIRE(result.gpu_ordinals == std::vector{0, 1, 2, 0});
    REQUIRE_FALSE(result.gpu.empty());
  }
  detail::interpreter::settings().devices = shown;
}

TEST_CASE("a failure on one rank is thrown on all, with its message") {
  const bool fails = own_rank() == 2;
  Options options = islands_of(every_algorithm());
  options.ranks = group();
  int calls = 0;
  const auto fragile = [&](std::span<const double> x) {
    if (fails && ++calls > 50) throw std::domain_error("the mesh is tangled");
    return x[0];
  };
  const std::string message = fails ? "the mesh is tangled" : "on rank 2: the mesh is tangled";
  const Bounds box = Bounds::cube(2, -1, 1);

  SECTION("in the objective") { REQUIRE_THROWS_WITH(minimize(fragile, box, options), message); }
  SECTION("in a batch") {
    const auto batch = [&](Points points, std::span<double> values) {
      for (std::size_t k = 0; k < points.size(); ++k) values[k] = fragile(points[k]);
    };
    REQUIRE_THROWS_WITH(minimize(make_batch_problem(batch, box), options), message);
  }
  SECTION("in an observer") {
    calls = 45;
    options.history = [&](const Progress&) { fragile(box.lower); };
    REQUIRE_THROWS_WITH(minimize(rastrigin(), options), message);
  }
  SECTION("in the set-up") {
    if (fails) options.place.device = Device::gpu;
    REQUIRE_THROWS_AS(Run(rastrigin(), options), Unavailable);
    if (fails) options.place.backend = "qes";
    REQUIRE_THROWS_WITH(Run(rastrigin(), options), contains("qes"));
  }
  SECTION("in a saved state") {
    Run first(rastrigin(), options);
    first.step();
    State saved = first.state();
    if (fails) saved.arrays.erase("fitness");
    REQUIRE_THROWS_WITH(Run(rastrigin(), options, saved), contains("damaged"));
  }
}

TEST_CASE("ranks that were given different runs are refused") {
  Options options = islands_of("pso");
  options.ranks = group();
  using Change = std::pair<std::string, std::function<void(Options&)>>;
  const Change change = GENERATE(Change{"seed", [](Options& own) { own.seed = 5; }},
                                 Change{"algorithm", [](Options& own) { own.algorithm = "woa"; }},
                                 Change{"parameters", [](Options& own) { own.parameters["w"] = "0.5"; }},
                                 Change{"islands", [](Options& own) { own.islands.migration_interval = 2; }},
                                 Change{"stop rules", [](Options& own) { own.stop.target = 1; }},
                                 Change{"history", [](Options& own) { own.history = [](const Progress&) {}; }});
  if (own_rank() == 3) change.second(options);
  REQUIRE_THROWS_WITH(Run(rastrigin(), options), contains("ranks 0 and 3") && contains(change.first));
}
