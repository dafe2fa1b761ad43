#include <shoal/run.hpp>

#include "engine.hpp"

namespace shoal {

Run::Run(Problem problem, Options options)
    : engine_(std::make_unique<detail::Engine>(std::move(problem), std::move(options))) {}

Run::Run(Problem problem, Options options, const State& state) : Run(std::move(problem), std::move(options)) {
  engine_->restore(state);
}

Run::Run(Run&&) noexcept = default;
Run& Run::operator=(Run&&) noexcept = default;
Run::~Run() = default;

bool Run::step(std::int64_t iterations) { return engine_->step(iterations); }
bool Run::advance() { return engine_->advance(); }

Result Run::finish() {
  while (advance()) {
  }
  return result();
}

void Run::interrupt() noexcept { engine_->interrupt(); }
Points Run::ask() { return engine_->ask(); }
std::size_t Run::ask_count() { return engine_->ask_count(); }
void Run::ask_into(std::span<double> coordinates) { engine_->ask_into(coordinates); }
void Run::tell(std::span<const double> values, std::span<const double> violations) {
  engine_->tell(values, violations);
}
void Run::tell_violations(std::span<const double> violations) { engine_->tell_violations(violations); }
bool Run::done() const { return engine_->done(); }
Progress Run::progress() const { return engine_->progress(); }
double Run::fraction_done() const { return engine_->fraction_done(); }
Result Run::result() const { return engine_->result(); }
State Run::state() const { return engine_->state(); }

Result minimize(Problem problem, Options options) { return Run(std::move(problem), std::move(options)).finish(); }

Result minimize(PointFunction function, Bounds bounds, Options options) {
  return minimize(make_problem(std::move(function), std::move(bounds)), std::move(options));
}

}  // namespace shoal
