#include "members.hpp"

#include <shoal/detail/kernel/program.hpp>

namespace shoal::detail {
namespace {

template <class Real>
std::vector<double> coordinates_of(const Row<Real>& row, int dim) {
  std::vector<double> coordinates(dim);
  for (int j = 0; j < dim; ++j) coordinates[j] = row.get(j);
  return coordinates;
}

template <class Search>
void visit_member(const Search& search, Member member, int waiting_phase, const MemberVisitor& visitor) {
  // A member that crosses with a migrant has given up its point.
  if (waiting_phase == crossing_phase && search.pending[search.batch_slot(member)] != 0) return;
  // While a phase waits, the population has already been reordered as its parents.
  if constexpr (requires { search.parents; }) {
    if (waiting_phase >= 0) {
      visitor(search.parents[search.slot(member)].fitness,
              coordinates_of(search.parent_position(member.island, member.index), search.dim));
      return;
    }
  }
  std::vector<double> position = coordinates_of(search.position(member), search.dim);
  // A bee tries its change on the source itself, and a scout has given its source up.
  if constexpr (requires { search.perturbations; }) {
    const int slot = search.batch_slot(member);
    if (waiting_phase == Search::description.phases - 1) {
      const bool scouts = search.pending[search.batch_slot({member.island, 0})] != 0;
      if (scouts && search.winners[member.island] == member.index) return;
    } else if (waiting_phase >= 0 && search.pending[slot] != 0) {
      if (search.pending_orders[slot] < 0) return;
      const auto& perturbation = search.perturbations[search.slot(member.island, search.pending_orders[slot])];
      position[perturbation.coordinate] = perturbation.before;
    }
  }
  visitor(search.fitness[search.slot(member)], std::move(position));
}

}  // namespace

void visit_members(const Plan& plan, const Bytes& search, int waiting_phase, const MemberVisitor& visitor) {
  const auto visit = [&]<class Search>(const Search& typed) {
    if constexpr (!is_probe<Search>) {
      for (int island = 0; island < typed.island_count; ++island) {
        for (int k = 0; k < typed.live(island); ++k) visit_member(typed, {island, k}, waiting_phase, visitor);
      }
    }
  };
  const Program program{plan.algorithm.position, plan.precision == Precision::f32, search.data()};
  if (program.single_precision) {
    visit_program<float>(program, visit);
  } else {
    visit_program<double>(program, visit);
  }
}

}  // namespace shoal::detail
