// One entry of auto's agenda, and the method that carries it out.
#pragma once

#include <memory>
#include <optional>

#include "steering/round.hpp"

namespace shoal::detail {

// The methods that compete for the budget.
enum class Family : std::uint8_t { restarts, differential_evolution, evolution_strategy, none };

enum class Start : std::uint8_t {
  anywhere,
  record,
  near_record,
  previous,    // the best point of the turn before
  local_best,  // the best point of all descents and sweeps
  valley
};

struct Step {
  Source method = Source::sample;
  Start start = Start::anywhere;
  Family family = Family::none;
  std::int64_t allowance = 1;  // evaluations; a method's own step is never cut
  std::int64_t size = 0;       // the points, of a sample or along an axis, or the least population
  double reach = 0;            // as a share of the box
  bool leaves_valleys = false;
  bool ends_attempt = false;  // it is the last of a search that owes nothing to the record

  void transfer(StateStream& stream) {
    stream(method, start, family, allowance, size, reach, leaves_valleys, ends_attempt);
  }
};

// `from` is the point that Start::record, previous or local_best names. `population` is the user's, for L-SHADE.
std::unique_ptr<Method> make_method(const Step& step, Landscape& landscape, const Solution& from,
                                    std::optional<int> population);

// For a state to be read into.
std::unique_ptr<Method> blank_method(Source source, Landscape& landscape);

}  // namespace shoal::detail
