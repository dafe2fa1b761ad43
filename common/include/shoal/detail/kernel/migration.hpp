// Migration for any algorithm: each island offers its best live member, and takes its neighbours' offers in place of
// its worst members.
#pragma once

#include <shoal/detail/kernel/swarm.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

// After an arg-min.
struct Emigrate {
  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& team, Member item) const {
    Member winner{item.island, search.winners[item.island]};
    const int sender = search.first_island + item.island;
    copy_row(team, search.position(winner), search.emigrants[sender]);
    team.once([&] { search.emigrant_fitness.set(sender, search.fitness[search.slot(winner)]); });
  }
};

// The neighbour whose offer is the q-th best, or -1.
template <class Real>
SHOAL_INLINE int sender_of(const Swarm<Real>& swarm, int island, int q) {
  const int first = island * max_neighbours;
  for (int k = 0; k < max_neighbours && swarm.neighbours[first + k] >= 0; ++k) {
    const int sender = swarm.neighbours[first + k];
    int ahead = 0;
    for (int m = 0; m < max_neighbours && swarm.neighbours[first + m] >= 0; ++m) {
      const int other = swarm.neighbours[first + m];
      ahead += precedes(swarm.emigrant_fitness[other], other, swarm.emigrant_fitness[sender], sender) ? 1 : 0;
    }
    if (ahead == q) return sender;
  }
  return -1;
}

// After a ranking. Item q sets the q-th best offer against the q-th worst member; the best member is never replaced.
struct Immigrate {
  int t;

  template <class Search, class Team>
  SHOAL_INLINE void operator()(const Search& search, Team& team, Member item) const {
    const int place = search.live(item.island) - 1 - item.index;
    const int sender = sender_of(search, item.island, item.index);
    if (place < 1 || sender < 0) return;
    Member member{item.island, search.order[search.slot(item.island, place)]};
    Fitness offer = search.emigrant_fitness[sender];
    if (!better(offer, search.fitness[search.slot(member)])) return;
    team.once([&] { search.fitness.set(search.slot(member), offer); });
    copy_row(team, search.emigrants[sender], search.position(member));
    search.start_afresh(team, member, t);
    if (item.index == 0) keep_if_best(search, team, item.island, offer, search.emigrants[sender]);
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
