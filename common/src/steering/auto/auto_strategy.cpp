#include "auto_strategy.hpp"

#include "run/trace.hpp"

namespace shoal::detail {
namespace {

std::vector<Vector> free_guesses(const SearchSpace& space, const Options& options) {
  std::vector<Vector> guesses;
  guesses.reserve(options.guesses.size());
  for (const Vector& guess : options.guesses) guesses.push_back(space.free_coordinates(space.scaled(guess)));
  return guesses;
}

// Of two whose values are nearly the same, only the better stays.
void keep_among_best(std::vector<Solution>& best, const Solution& found) {
  constexpr std::size_t room = 16;
  if (found.x.empty()) return;
  const auto alike = std::ranges::find_if(best, [&](const Solution& kept) {
    return !gains(kept.fitness, found.fitness, 1e-9, 1) && !gains(found.fitness, kept.fitness, 1e-9, 1);
  });
  if (alike != best.end()) {
    if (!better(found.fitness, alike->fitness)) return;
    best.erase(alike);
  }
  best.insert(std::ranges::upper_bound(best, found.fitness, better_first, &Solution::fitness), found);
  if (best.size() > room) best.pop_back();
}

}  // namespace

AutoStrategy::AutoStrategy(const SearchSpace& space, const Options& options, int batch)
    : space_(space),
      dim_(space.dim()),
      landscape_{.axes = space.free_axes(), .batch = batch, .random = RandomSequence(options.seed)},
      schedule_(landscape_, options, free_guesses(space, options)),
      main_(landscape_) {}

StopReason AutoStrategy::propose(Round& round, const Effort& effort) {
  while (main_.is_over()) {
    keep_among_best(ends_, main_.best());
    if (const StopReason reason = schedule_.next(main_, effort); reason != StopReason::running) return reason;
  }
  const int batch = landscape_.batch;
  main_.propose(round, space_, std::max(1, most_round_coordinates / dim_ / batch) * batch);
  for (std::size_t side = 0; round.size() % batch != 0; ++side) {
    if (side == sides_.size()) sides_.push_back(schedule_.side_turn());
    sides_[side].propose(round, space_, batch - round.size() % batch);
  }
  return StopReason::running;
}

void AutoStrategy::learn(const Round& round) {
  // Points far from the record help to tell this function from another.
  for (int k = 0; rounds_ == 0 && k < round.size(); ++k) {
    const std::span<const double> x = round.point(k);
    keep_among_best(ends_,
                    {space_.free_coordinates(space_.scaled({x.begin(), x.end()})), round.observations[k].fitness});
  }
  ++rounds_;
  main_.learn(round);
  for (Turn& side : sides_) {
    side.learn(round);
    if (side.is_over()) keep_among_best(ends_, side.best());
  }
  std::erase_if(sides_, [](const Turn& side) { return side.is_over(); });
}

Population AutoStrategy::population() const {
  std::vector<Solution> best = ends_;
  keep_among_best(best, landscape_.record);
  Population members{dim_, Vector(best.size() * dim_), {}, {}};
  for (std::size_t k = 0; k < best.size(); ++k) {
    space_.present(best[k].x, std::span(members.positions).subspan(k * dim_, dim_));
    members.values.push_back(user_value(best[k].fitness, 1));
    members.violations.push_back(best[k].fitness.violation);
  }
  return members;
}

void AutoStrategy::transfer(StateStream& stream) {
  auto sides = static_cast<std::uint8_t>(sides_.size());
  stream(landscape_, schedule_, main_, ends_, rounds_, sides);
  while (sides_.size() < sides) sides_.emplace_back(landscape_);
  for (Turn& side : sides_) stream(side);
}

}  // namespace shoal::detail
