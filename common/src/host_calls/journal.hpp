// The outcomes of recent evaluations on the host, by island and number. A run that goes through an iteration again,
// after a stop or with more budget, takes them from here and spares the objective.
#pragma once

#include <bit>
#include <optional>
#include <span>
#include <vector>

#include <shoal/detail/records.hpp>

namespace shoal::detail {

// In place of a value that has not been given: a NaN that no arithmetic makes.
inline constexpr double no_answer = std::bit_cast<double>(std::uint64_t{0x7FF8'0000'0A5C'ED00});

inline bool is_answer(double value) {
  return std::bit_cast<std::uint64_t>(value) != std::bit_cast<std::uint64_t>(no_answer);
}

// As a state holds it.
struct JournalEntry {
  std::int64_t island;  // of the whole run
  std::int64_t number;
  Fitness outcome;
};

// Arguments that are records of islands hold those of all ranks.
class Journal {
 public:
  explicit Journal(IslandRange own) : own_(own), pages_(own.count) {}

  void forget_counted(std::span<const Island> islands);
  // For the evaluations below this number.
  void make_room(int island, std::int64_t end);

  // These three may be called at once from several threads. An evaluation without room is not recorded.
  std::optional<Fitness> find(EvaluationId id) const;
  void record(EvaluationId id, Fitness outcome);
  std::vector<JournalEntry> uncounted(std::span<const Island> islands) const;

  // Takes this rank's share, after forget_counted(). Throws InvalidInput for an entry more than `reach` ahead.
  void restore(std::span<const JournalEntry> entries, std::int64_t reach);

 private:
  struct Page {
    std::int64_t first = 0;
    std::vector<Fitness> outcomes;
  };

  IslandRange own_;
  std::vector<Page> pages_;
};

// The value is written last and read first, since it says whether the entry is there.
inline std::optional<Fitness> Journal::find(EvaluationId id) const {
  const Page& page = pages_[id.island];
  const std::int64_t place = id.number - page.first;
  if (place < 0 || place >= std::ssize(page.outcomes)) return std::nullopt;
  double value = 0;
  __atomic_load(&page.outcomes[place].value, &value, __ATOMIC_ACQUIRE);
  if (!is_answer(value)) return std::nullopt;
  return Fitness{page.outcomes[place].violation, value};
}

inline void Journal::record(EvaluationId id, Fitness outcome) {
  Page& page = pages_[id.island];
  const std::int64_t place = id.number - page.first;
  if (place < 0 || place >= std::ssize(page.outcomes)) return;
  page.outcomes[place].violation = outcome.violation;
  __atomic_store(&page.outcomes[place].value, &outcome.value, __ATOMIC_RELEASE);
}

}  // namespace shoal::detail
