#include <shoal/run.hpp>

#include "optimizer.hpp"

namespace shoal {

Run::Run(Problem problem, Options options)
    : optimizer_(detail::make_optimizer(std::move(problem), std::move(options), detail::Saving::possible)) {}

Run::Run(Problem problem, Options options, const State& state)
    : optimizer_(detail::make_optimizer(std::move(problem), std::move(options), detail::Saving::possible, &state)) {}

Run::Run(Run&&) noexcept = default;
Run& Run::operator=(Run&&) noexcept = default;
Run::~Run() = default;

bool Run::step(std::int64_t iterations) { return optimizer_->step(iterations); }
bool Run::advance() { return optimizer_->advance(); }

Result Run::finish() {
  while (advance()) {
  }
  return result();
}

void Run::interrupt() noexcept { optimizer_->interrupt(); }
bool Run::should_stop() const noexcept { return optimizer_->should_stop(); }
double Run::seconds_left() const { return optimizer_->seconds_left(); }
Points Run::ask() { return optimizer_->ask(); }
std::size_t Run::ask_count() { return optimizer_->ask_count(); }
void Run::ask_into(std::span<double> coordinates) { optimizer_->ask_into(coordinates); }
void Run::tell(std::span<const double> values, std::span<const double> violations, ConstraintValues constraints) {
  optimizer_->tell({.values = values, .violations = violations, .constraints = constraints});
}
void Run::tell_some(std::span<const std::size_t> indices, std::span<const double> values,
                    std::span<const double> violations, ConstraintValues constraints) {
  optimizer_->tell({.values = values, .violations = violations, .constraints = constraints, .indices = indices});
}
void Run::tell_violations(std::span<const double> violations, ConstraintValues constraints) {
  optimizer_->tell({.violations = violations, .constraints = constraints, .own_values = true});
}
bool Run::uses_constraint_values() const { return optimizer_->uses_constraint_values(); }
bool Run::done() const { return optimizer_->done(); }
Progress Run::progress() const { return optimizer_->progress(); }
double Run::fraction_done() const { return optimizer_->fraction_done(); }
Result Run::result() const { return optimizer_->result(); }
Population Run::population() const { return optimizer_->population(); }
State Run::state() const { return optimizer_->state(); }

Result minimize(Problem problem, Options options) {
  const auto optimizer = detail::make_optimizer(std::move(problem), std::move(options), detail::Saving::never);
  while (optimizer->advance()) {
  }
  return optimizer->result();
}

Result minimize(PointFunction function, Bounds bounds, Options options) {
  return minimize(make_problem(std::move(function), std::move(bounds)), std::move(options));
}

}  // namespace shoal
