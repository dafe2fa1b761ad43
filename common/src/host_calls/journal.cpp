#include "journal.hpp"

#include <algorithm>

#include <shoal/errors.hpp>

namespace shoal::detail {

void Journal::forget_counted(std::span<const Island> islands) {
  for (int k = 0; k < own_.count; ++k) {
    Page& page = pages_[k];
    const std::int64_t counted = islands[own_.first + k].evaluations;
    page.outcomes.erase(
        page.outcomes.begin(),
        page.outcomes.begin() + std::min<std::int64_t>(counted - page.first, std::ssize(page.outcomes)));
    page.first = counted;
  }
}

void Journal::make_room(int island, std::int64_t end) {
  Page& page = pages_[island];
  if (end - page.first > std::ssize(page.outcomes)) page.outcomes.resize(end - page.first, {0, no_answer});
}

std::vector<JournalEntry> Journal::uncounted(std::span<const Island> islands) const {
  std::vector<JournalEntry> entries;
  for (int k = 0; k < own_.count; ++k) {
    const std::int64_t end = pages_[k].first + std::ssize(pages_[k].outcomes);
    for (std::int64_t number = islands[own_.first + k].evaluations; number < end; ++number) {
      if (const auto outcome = find({k, 0, number})) entries.push_back({own_.first + k, number, *outcome});
    }
  }
  return entries;
}

void Journal::restore(std::span<const JournalEntry> entries, std::int64_t reach) {
  for (const JournalEntry& entry : entries) {
    if (entry.island < own_.first || entry.island >= own_.first + own_.count) continue;
    const int island = static_cast<int>(entry.island) - own_.first;
    if (entry.number < pages_[island].first || entry.number - pages_[island].first > reach) {
      throw InvalidInput("the saved state is damaged: its journal does not fit its islands");
    }
    make_room(island, entry.number + 1);
    record({island, 0, entry.number}, entry.outcome);
  }
}

}  // namespace shoal::detail
