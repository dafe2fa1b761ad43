// What an algorithm's prepare() is given: its parameters, and arrays in the back end's memory.
#pragma once

#include <shoal/detail/kernel/matrix.hpp>
#include <shoal/errors.hpp>

#include "planning/plan.hpp"
#include "workspace.hpp"

namespace shoal::detail {

template <class Real>
class Setup {
 public:
  Setup(const Plan& plan, Workspace& workspace) : plan_(plan), workspace_(workspace) {}

  double number(const char* name) const { return plan_.parameters.at(name).number; }
  Real real(const char* name) const { return static_cast<Real>(number(name)); }
  int whole(const char* name) const { return static_cast<int>(number(name)); }
  bool is(const char* name, const char* choice) const { return plan_.parameters.at(name).text == choice; }

  void at_most(const char* name, int limit, const char* rule) const {
    if (whole(name) <= limit) return;
    throw InvalidInput(std::string(name) + "=" + plan_.parameters.at(name).text +
                       " is not allowed: it must be at most " + std::to_string(limit) + ", which is " + rule);
  }

  int smallest_island() const { return plan_.population / plan_.islands; }
  // How often an island has room to double.
  int doublings() const { return plan_.doublings; }
  bool has_evaluation_budget() const { return plan_.evaluations.has_value(); }

  // How the objective can be revised after a change to one coordinate; no folds if it cannot, or not with gain.
  TermShape revisable_terms() const {
    if (plan_.only_vectors_revise && !workspace_.serves_vector_tiles()) return {};
    return plan_.tiles_revise || !workspace_.serves_tiles() ? plan_.revisable_terms : TermShape{};
  }

  // These take the count, of elements or rows, for one island.
  template <class View>
  void state(View& view, const char* name, std::int64_t count) {
    add(view, name, Role::state, count * plan_.own.count);
  }
  template <class T>
  void state(Span<T>& view, const char* name, std::int64_t count, T first_value) {
    state(view, name, count);
    workspace_.write(name, std::vector<T>(view.size(), first_value));
  }
  template <class View>
  void scratch(View& view, const char* name, std::int64_t count) {
    add(view, name, Role::scratch, count * plan_.own.count);
  }
  template <class View>
  void zeroed(View& view, const char* name, std::int64_t count) {
    add(view, name, Role::zeroed, count * plan_.own.count);
  }

  // Zeroed and never saved: for what the algorithm can make again.
  template <class View>
  void cache(View& view, const char* name, std::int64_t count) {
    add(view, name, Role::cache, count * plan_.own.count);
  }

  // Room for another generator's words, if one was chosen. Returns the iterations that it holds.
  int word_table(Span<std::uint32_t>& table, std::int64_t words_per_iteration) {
    if (plan_.rng == "philox") return 0;
    add(table, "word_table", Role::unsaved, words_per_iteration * plan_.own.count * plan_.longest_burst);
    return plan_.longest_burst;
  }

  template <class T>
  void add(Span<T>& view, const char* name, Role role, std::int64_t count) {
    view = {workspace_.add(name, role, count, sizeof(T), false).address, count};
  }
  void add(Matrix<Real>& view, const char* name, Role role, std::int64_t rows) {
    const Array& array = workspace_.add(name, role, rows, sizeof(Real), true);
    view = {{array.address, array.layout.cells}, array.layout.row_step, static_cast<int>(array.layout.column_step)};
  }

  // Data from the host, converted to the view's type.
  template <class T, class Range>
  void input(Span<T>& view, const char* name, const Range& values, Role role = Role::unsaved) {
    add(view, name, role, static_cast<std::int64_t>(std::size(values)));
    workspace_.write(name, std::vector<T>(std::begin(values), std::end(values)));
  }
  template <class T, class Make>
  void table(Span<T>& view, const char* name, int count, Make make) {
    std::vector<T> values(count);
    for (int k = 0; k < count; ++k) values[k] = make(k);
    input(view, name, values);
  }
  void input(Matrix<Real>& view, const char* name, const std::vector<double>& coordinates) {
    add(view, name, Role::unsaved, static_cast<std::int64_t>(coordinates.size()) / plan_.dim);
    workspace_.write_rows(workspace_[name], coordinates);
  }

 private:
  const Plan& plan_;
  Workspace& workspace_;
};

}  // namespace shoal::detail
