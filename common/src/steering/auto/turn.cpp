#include "turn.hpp"

#include <utility>

#include "step.hpp"

namespace shoal::detail {

Turn::Turn(Landscape& landscape, Source source, std::unique_ptr<Method> method, std::int64_t allowance)
    : landscape_(&landscape), source_(source), method_(std::move(method)), allowance_(allowance) {
  if (method_->count() == 0) method_.reset();
}

int Turn::propose(Round& round, const SearchSpace& space, int most) {
  first_in_round_ = round.size();
  count_in_round_ = std::min(most, method_->count() - known_);
  point_.resize(landscape_->dim());
  for (int k = 0; k < count_in_round_; ++k) {
    method_->point(known_ + k, point_);
    space.present(point_, round.add(source_));
  }
  // The test of separability must see whether there are constraints at all, formulas included.
  if (source_ == Source::separability_test || source_ == Source::quasi_newton || source_ == Source::sqp) {
    round.wants_constraint_values = true;
  }
  return count_in_round_;
}

void Turn::learn(const Round& round) {
  const int count = std::exchange(count_in_round_, 0);
  if (count == 0) return;
  const std::span<const Observation> own = std::span(round.observations).subspan(first_in_round_, count);
  if (source_ == Source::quasi_newton && !own[0].constraints.empty()) source_ = Source::sqp;

  const auto lowest = std::ranges::min_element(own, better_first, &Observation::fitness);
  if (best_.improved_by(lowest->fitness)) {
    best_.fitness = lowest->fitness;
    best_.x.resize(landscape_->dim());
    method_->point(known_ + static_cast<int>(lowest - own.begin()), best_.x);
    if (landscape_->record.improved_by(best_.fitness)) landscape_->record = best_;
  }

  const bool is_whole_step = count == method_->count();
  if (!is_whole_step) observations_.insert(observations_.end(), own.begin(), own.end());
  known_ += count;
  if (known_ < method_->count()) return;
  allowance_ -= std::exchange(known_, 0);
  method_->learn(is_whole_step ? own : std::span<const Observation>(observations_));
  observations_.clear();
  if (method_->count() == 0) method_.reset();
}

void Turn::transfer(StateStream& stream) {
  bool goes_on = method_ != nullptr;
  stream(source_, goes_on, allowance_, best_, known_, observations_, first_in_round_, count_in_round_);
  if (!goes_on) return;
  if (stream.reading()) method_ = blank_method(source_, *landscape_);
  method_->transfer(stream);
}

}  // namespace shoal::detail
