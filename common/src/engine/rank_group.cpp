#include "rank_group.hpp"

#include <cstdio>
#include <set>
#include <string_view>
#include <utility>

#include <shoal/errors.hpp>

#include "planning/topology.hpp"

namespace shoal::detail {
namespace {

constexpr char invalid_mark = 'i';
constexpr char unavailable_mark = 'u';
constexpr char other_mark = 'e';

std::pair<char, std::string> describe(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InvalidInput& error) {
    return {invalid_mark, error.what()};
  } catch (const Unavailable& error) {
    return {unavailable_mark, error.what()};
  } catch (const std::exception& error) {
    return {other_mark, error.what()};
  } catch (...) {
    return {other_mark, "an exception that is no std::exception"};
  }
}

// What every rank must plan alike.
constexpr const char* aspects[] = {
    "algorithm", "parameters", "seed or generator",          "box, direction or precision", "population or guesses",
    "islands",   "stop rules", "history, record or callback"};

std::uint64_t digest(const std::vector<double>& numbers) {
  return std::hash<std::string_view>{}(
      {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(double)});
}

template <class... Numbers>
std::uint64_t digest_of(Numbers... numbers) {
  return digest({static_cast<double>(numbers)...});
}

// A number for each aspect.
std::vector<std::uint64_t> outline(const Plan& plan) {
  std::vector<double> parameters;
  for (const auto& [name, value] : plan.parameters) parameters.push_back(value.number);
  return {digest_of(plan.algorithm.position),
          digest(parameters),
          plan.seed + std::hash<std::string>{}(plan.rng),
          digest(plan.box.cells()) + digest_of(plan.sign, plan.precision),
          digest(plan.guesses) + plan.population,
          digest_of(plan.islands, plan.topology, plan.migration_interval, plan.crosses_migrants),
          digest_of(plan.iteration_limit, plan.evaluations.value_or(0), plan.rules.target, plan.rules.stall_limit),
          digest_of(plan.logs_iterations, plan.logs_evaluations, plan.has_callback)};
}

void check_alike(const std::vector<std::uint64_t>& outlines) {
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    const std::size_t aspect = k % std::size(aspects);
    if (outlines[k] == outlines[aspect]) continue;
    throw InvalidInput("ranks 0 and " + std::to_string(k / std::size(aspects)) + " differ in their " + aspects[aspect] +
                       ": every rank must be given the same problem and options, apart from the place");
  }
}

}  // namespace

void RankGroup::share_failure(const std::exception_ptr& own) {
  std::vector<char> report;
  if (own && ranks_) {
    const auto [mark, message] = describe(own);
    const std::string text = mark + ("on rank " + std::to_string(ranks_->rank()) + ": " + message);
    report.assign(text.c_str(), text.c_str() + text.size() + 1);
  }
  report = gather(std::move(report));
  if (own) std::rethrow_exception(own);
  if (report.empty()) {
    if (!unchecked_outline_.empty()) check_alike(gather(std::exchange(unchecked_outline_, {})));
    return;
  }
  if (report[0] == invalid_mark) throw InvalidInput(&report[1]);
  if (report[0] == unavailable_mark) throw Unavailable(&report[1]);
  throw Error(&report[1]);
}

void RankGroup::abandon(const std::exception_ptr& failure) const {
  if (size() == 1) std::rethrow_exception(failure);
  std::fprintf(stderr, "shoal: on rank %d: %s\n", ranks_->rank(), describe(failure).second.c_str());
  ranks_->abort(1);
  std::terminate();
}

void RankGroup::plan_routes(const Plan& plan) {
  if (size() == 1) return;
  unchecked_outline_ = outline(plan);
  if (plan.migration_interval == 0) return;
  std::vector<int> holder;
  for (int rank = 0; rank < size(); ++rank)
    holder.insert(holder.end(), islands_of_rank(plan.islands, size(), rank).count, rank);

  std::map<int, std::set<int>> sent;
  std::map<int, std::set<int>> received;
  for (int island = 0; island < plan.islands; ++island) {
    for (const int sender : senders_to(island, plan.islands, plan.topology)) {
      if (holder[sender] == holder[island]) continue;
      if (holder[sender] == ranks_->rank()) sent[holder[island]].insert(sender);
      if (holder[island] == ranks_->rank()) received[holder[sender]].insert(sender);
    }
  }
  for (const auto& [rank, islands] : sent) outgoing_.push_back({rank, {islands.begin(), islands.end()}});
  for (const auto& [rank, islands] : received) incoming_.push_back({rank, {islands.begin(), islands.end()}});
}

// A letter holds, for each of its route's islands, the emigrant's position and then its fitness.
void RankGroup::exchange_emigrants(Workspace& workspace) const {
  if (outgoing_.empty() && incoming_.empty()) return;
  const Array* const arrays[] = {&workspace["emigrants"], &workspace["emigrant_fitness"]};
  const std::size_t emigrant_bytes = workspace.item_bytes(*arrays[0]) + workspace.item_bytes(*arrays[1]);

  std::vector<Ranks::Message> outgoing;
  for (const Route& route : outgoing_) {
    Bytes& letter = outgoing.emplace_back(Ranks::Message{route.rank, {}}).bytes;
    for (const int island : route.islands) {
      for (const Array* array : arrays) {
        const Bytes bytes = workspace.read_bytes(*array, island, 1);
        letter.insert(letter.end(), bytes.begin(), bytes.end());
      }
    }
  }
  std::vector<Ranks::Message> incoming;
  incoming.reserve(incoming_.size());
  for (const Route& route : incoming_) incoming.push_back({route.rank, Bytes(route.islands.size() * emigrant_bytes)});
  ranks_->exchange(outgoing, incoming);

  for (std::size_t k = 0; k < incoming.size(); ++k) {
    std::span<const std::byte> rest = incoming[k].bytes;
    for (const int island : incoming_[k].islands) {
      for (const Array* array : arrays) {
        workspace.write_bytes(*array, rest.first(workspace.item_bytes(*array)), island);
        rest = rest.subspan(workspace.item_bytes(*array));
      }
    }
  }
}

}  // namespace shoal::detail
