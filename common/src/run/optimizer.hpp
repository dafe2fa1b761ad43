// What stands behind a Run: the Engine, which runs one algorithm's generations on a back end, or a SteeredSearch,
// which chooses its points on the host.
#pragma once

#include <memory>

#include "answers.hpp"

namespace shoal::detail {

// A run that is never saved is spared the copy from which it could be given more budget.
enum class Saving { possible, never };

// Run describes the members.
class Optimizer {
 public:
  virtual ~Optimizer() = default;

  virtual bool step(std::int64_t iterations) = 0;
  virtual bool advance() = 0;
  virtual void interrupt() noexcept = 0;
  virtual bool should_stop() const noexcept = 0;
  virtual double seconds_left() const = 0;

  virtual Points ask() = 0;
  virtual std::size_t ask_count() = 0;
  virtual void ask_into(std::span<double> coordinates) = 0;
  virtual void tell(const Answers& answers) = 0;
  virtual bool uses_constraint_values() const { return false; }

  virtual bool done() const = 0;
  virtual Progress progress() const = 0;
  virtual double fraction_done() const = 0;
  virtual Result result() const = 0;
  virtual Population population() const = 0;
  virtual State state() const = 0;
};

bool is_steered(const Problem& problem, const Options& options);

std::unique_ptr<Optimizer> make_optimizer(Problem problem, Options options, Saving saving,
                                          const State* saved = nullptr);

}  // namespace shoal::detail
