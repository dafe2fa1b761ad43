// An external program as the objective. It reads a point a line and answers each with a line that holds the value.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include <shoal/problem.hpp>

namespace shoal::apps {

struct CommandOptions {
  std::string command;                // the path of a program, or else a line for /bin/sh
  std::filesystem::path directory{};  // where it runs; default: here
  double timeout = 60;                // seconds for one answer, start-up included; 0: no limit
  // Hears of the first failure of each kind, and of a first answer that is slow to come. Called from any thread.
  std::function<void(const std::string&)> notice{};
  // Once this returns true, running programs are killed and every point is given up at once. Called from any thread.
  std::function<bool()> cancelled{};
};

// Points whose value is NaN because the program gave none.
struct CommandFailures {
  std::int64_t crashes = 0;  // it ended without an answer
  std::int64_t rubbish = 0;  // its answer was not a number
  std::int64_t timeouts = 0;

  std::int64_t total() const { return crashes + rubbish + timeouts; }
};

// Keeps one process for each thread that calls at the same time. None of them, and none of their own children,
// outlives the pool or this process, even when that is killed.
class CommandPool {
 public:
  explicit CommandPool(CommandOptions options);
  ~CommandPool();
  CommandPool(const CommandPool&) = delete;
  CommandPool& operator=(const CommandPool&) = delete;

  // Safe from any thread. A failure is counted and gives NaN. Throws InvalidInput if the program cannot start, and
  // Error if it has only ever failed or prints more lines than it was asked for.
  double evaluate(std::span<const double> x);

  CommandFailures failures() const;
  std::int64_t points_given_up() const;  // after CommandOptions::cancelled
  const CommandOptions& options() const;

 private:
  struct Shared;
  std::unique_ptr<Shared> shared_;
};

Problem command_problem(std::shared_ptr<CommandPool> pool, Bounds bounds);

}  // namespace shoal::apps
