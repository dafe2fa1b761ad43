#include "word_table.hpp"

#include <shoal/detail/interpreter.hpp>

#include "device_generators.hpp"

namespace shoal::detail {

void add_generator_arrays(const Plan& plan, Workspace& workspace) {
  if (plan.rng != "mrg32k3a" && plan.rng != "mtgp32") return;
  workspace.add("generator_states", Role::unsaved, plan.own.count, first_device_state(plan.rng, 0, 0).size(), false);
  workspace.add("generator_constants", Role::unsaved, 1, device_constants(plan.rng).size(), false);
}

WordTable::WordTable(const Plan& plan, ExecutionContext& context)
    : plan_(plan), context_(context), on_device_(prepare_device()) {
  if (on_device_) return;
  for (int k = 0; k < plan.own.count && plan.rng != "philox"; ++k) {
    generators_.push_back(make_generator(plan.rng, plan.seed_of(k), plan.number_in_run(k)));
  }
}

bool WordTable::prepare_device() {
  Workspace& workspace = context_.workspace();
  const bool is_cuda = (context_.device() == Device::gpu || context_.device() == Device::interpreted) &&
                       context_.backend().cuda_stream() != nullptr;
  if (!is_cuda || plan_.own.count == 0 || !workspace.arrays().contains("generator_states")) return false;
  Bytes states;
  for (int k = 0; k < plan_.own.count; ++k) {
    const Bytes state = first_device_state(plan_.rng, plan_.seed_of(k), plan_.number_in_run(k));
    states.insert(states.end(), state.begin(), state.end());
  }
  workspace.write("generator_states", states);
  workspace.write("generator_constants", device_constants(plan_.rng));
  return true;
}

void WordTable::draw_there(int first_iteration, int last_iteration) {
  const Workspace& workspace = context_.workspace();
  const auto address = [&](const char* name) { return static_cast<std::uintptr_t>(workspace[name].address); };
  const WordRequest request{.stream = context_.backend().cuda_stream(),
                            .states = address("generator_states"),
                            .constants = address("generator_constants"),
                            .table = address("word_table"),
                            .islands = plan_.own.count,
                            .words_each = workspace["word_table"].count / plan_.longest_burst / plan_.own.count,
                            .table_iterations = plan_.longest_burst,
                            .drawn_until = drawn_until_,
                            .first = std::max(first_iteration, drawn_until_ + 1),
                            .last = last_iteration};
  if (context_.device() == Device::interpreted) {
    interpreter::interpreted([&] { draw_on_device(plan_.rng, request); });
  } else {
    draw_on_device(plan_.rng, request);
  }
  drawn_until_ = request.last;
}

void WordTable::draw(int first_iteration, int last_iteration) {
  if (on_device_ && drawn_until_ < last_iteration) draw_there(first_iteration, last_iteration);
  if (generators_.empty()) return;
  Workspace& workspace = context_.workspace();
  std::vector<std::uint32_t> words(workspace["word_table"].count / plan_.longest_burst);
  const std::size_t each = words.size() / generators_.size();
  while (drawn_until_ < last_iteration) {
    ++drawn_until_;
    for (std::size_t k = 0; k < generators_.size(); ++k) generators_[k]->fill(std::span(words).subspan(k * each, each));
    if (drawn_until_ >= first_iteration)
      workspace.write("word_table", words, drawn_until_ % plan_.longest_burst * std::ssize(words));
  }
}

}  // namespace shoal::detail
