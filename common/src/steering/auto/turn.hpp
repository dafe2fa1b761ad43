// One method's turn: it deals the method's points out to rounds, gathers their outcomes, and ends at its allowance.
#pragma once

#include <memory>

#include "steering/round.hpp"
#include "steering/search_space.hpp"

namespace shoal::detail {

class Turn {
 public:
  explicit Turn(Landscape& landscape) : landscape_(&landscape) {}  // one that is over
  Turn(Landscape& landscape, Source source, std::unique_ptr<Method> method, std::int64_t allowance);

  bool is_over() const { return method_ == nullptr || allowance_ <= 0; }
  bool is_cut_short() const { return method_ != nullptr && allowance_ <= 0; }
  void extend(std::int64_t allowance) { allowance_ = allowance; }
  Source source() const { return source_; }
  const Solution& best() const { return best_; }

  // Adds up to `most` of the current step's points, and returns how many. Once a round.
  int propose(Round& round, const SearchSpace& space, int most);
  void learn(const Round& round);

  void transfer(StateStream& stream);

 private:
  Landscape* landscape_;
  Source source_ = Source::sample;
  std::unique_ptr<Method> method_;
  std::int64_t allowance_ = 0;
  Solution best_;
  int known_ = 0;  // of the step's points
  std::vector<Observation> observations_;
  int first_in_round_ = 0;
  int count_in_round_ = 0;
  Vector point_;
};

}  // namespace shoal::detail
