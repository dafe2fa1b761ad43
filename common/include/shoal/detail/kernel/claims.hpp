// Many items may pick the same target in one operation. Each target keeps a linked list of its claimants, in whatever
// order they came; readers look at the whole list, so results never depend on that order.
#pragma once

#include <shoal/detail/kernel/span.hpp>

namespace shoal::detail::inline SHOAL_TARGET {

struct Claims {
  Span<int> heads;  // for each target, 1 + its latest claimant, or 0
  Span<int> links;  // for each claimant, 1 + the one before it, or 0

  template <class Setup>
  void prepare(Setup& setup, std::int64_t targets, std::int64_t claimants) {
    setup.zeroed(heads, "claim_heads", targets);
    setup.scratch(links, "claim_links", claimants);
  }

  SHOAL_INLINE void add(int target, int claimant) const { links.set(claimant, heads.exchange(target, claimant + 1)); }
  SHOAL_INLINE void clear(int target) const { heads.set(target, 0); }

  template <class Function>
  SHOAL_INLINE void for_claimants(int target, Function function) const {
    for (int link = heads[target]; link != 0; link = links[link - 1]) function(link - 1);
  }

  // The lowest claimant above `previous`, or -1.
  SHOAL_INLINE int lowest_above(int target, int previous) const {
    int lowest = -1;
    for_claimants(target, [&](int claimant) {
      if (claimant > previous && (lowest < 0 || claimant < lowest)) lowest = claimant;
    });
    return lowest;
  }
};

}  // namespace shoal::detail::inline SHOAL_TARGET
