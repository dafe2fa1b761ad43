#include "verify_places.hpp"

#include <algorithm>
#include <set>

#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>

namespace shoal::cli {
namespace {

// The stand-ins for a GPU are slow, so there the forms that take turns share only one case in so many.
constexpr std::size_t stand_in_stride = 3;

template <class Value>
bool is_wanted(const std::vector<Value>& wanted, const Value& value) {
  return wanted.empty() || std::ranges::count(wanted, value) > 0;
}

void check_names(const PlaceFilter& filter, const std::vector<BackendInfo>& all) {
  std::set<std::string> names;
  std::set<std::string> forms;
  for (const BackendInfo& backend : all) {
    names.insert(backend.name);
    forms.insert(backend.forms.begin(), backend.forms.end());
  }
  for (const std::string& name : filter.backends) detail::find_name("back end", name, {names.begin(), names.end()});
  for (const std::string& form : filter.forms) detail::find_name("form", form, {forms.begin(), forms.end()});
  for (const std::string& isa : filter.isas) detail::find_name("instruction set of this CPU", isa, instruction_sets());
}

// Refuses a named back end or device of which nothing is usable: an empty comparison must not pass for a good one.
void require_usable(const PlaceFilter& filter, const Selection& selection) {
  const auto require = [&](const auto& wanted, auto of_place, auto of_backend) {
    if (std::ranges::any_of(selection.places, [&](const Contender& one) { return one.place.*of_place == wanted; }))
      return;
    const auto reason = std::ranges::find(selection.unusable, wanted, of_backend);
    if (reason != selection.unusable.end())
      throw Unavailable(reason->name + " cannot be verified here: " + reason->detail);
  };
  for (const std::string& name : filter.backends) require(name, &Place::backend, &BackendInfo::name);
  for (const Device device : filter.devices) require(device, &Place::device, &BackendInfo::device);
  if (selection.places.empty()) {
    throw InvalidInput("the flags leave nothing to compare with seq at --isa " + reference_place().isa +
                       "; shoal list shows the back ends");
  }
}

// The GPU says more than the interpreter, and Kokkos can start on only one of the two in a process.
bool gpu_takes_its_place(const BackendInfo& backend, const std::vector<BackendInfo>& all, const PlaceFilter& filter) {
  return backend.device == Device::interpreted && is_wanted(filter.devices, Device::gpu) &&
         std::ranges::any_of(all, [&](const BackendInfo& other) {
           return other.name == backend.name && other.device == Device::gpu && other.usable;
         });
}

}  // namespace

// Scalar code, but in a quick build, which has one instruction set.
Place reference_place() {
  return {.backend = "seq", .device = Device::cpu, .threads = 0, .isa = instruction_sets().front()};
}

Selection select_places(PlaceFilter filter, const std::vector<BackendInfo>& all, int ranks, bool full) {
  check_names(filter, all);
  std::erase(filter.devices, Device::automatic);
  // Ranks already fill the cores, and it is their exchange that is on trial.
  if (filter.threads.empty()) filter.threads = ranks > 1 ? std::vector{1} : std::vector{1, 2, 7};
  if (filter.isas.empty()) filter.isas = ranks > 1 ? std::vector{instruction_sets().back()} : instruction_sets();

  Selection selection;
  for (BackendInfo backend : all) {
    if (!is_wanted(filter.backends, backend.name) || !is_wanted(filter.devices, backend.device)) continue;
    if (backend.usable && gpu_takes_its_place(backend, all, filter)) {
      backend.usable = false;
      backend.detail = "the GPU takes its place; --device interpreted alone verifies it";
    }
    if (!backend.usable) {
      selection.unusable.push_back(backend);
      continue;
    }
    if (backend.forms.empty()) backend.forms.emplace_back();
    for (const std::string& form : backend.forms) {
      if (!is_wanted(filter.forms, form)) continue;
      const bool is_default = form == backend.forms.front();
      for (const int threads : backend.threaded ? filter.threads : std::vector{0}) {
        for (const std::string& isa : backend.device == Device::cpu ? filter.isas : std::vector<std::string>{""}) {
          // Alone, the reference is compared with itself only where the CPU offers nothing else.
          const bool is_reference =
              is_default && backend.name == reference_place().backend && isa == reference_place().isa;
          if (is_reference && ranks == 1 && filter.isas.size() > 1) continue;
          selection.places.push_back({{backend.name, backend.device, threads, isa, form, /*exact_threads=*/true},
                                      is_default,
                                      !is_default && !full && filter.forms.empty()});
        }
      }
    }
  }
  require_usable(filter, selection);
  return selection;
}

bool takes_part(const VerifyCase& one, const Contender& contender, const std::vector<Contender>& all) {
  if (!one.turn && (one.in_every_form || !contender.takes_turns)) return true;
  const Place& place = contender.place;
  std::vector<const Contender*> siblings;
  for (const Contender& other : all) {
    if (other.place.backend != place.backend || other.place.device != place.device) continue;
    if (contender.takes_turns ? other.takes_turns : other.place.form == place.form) siblings.push_back(&other);
  }
  if (!contender.takes_turns) return siblings[*one.turn % siblings.size()] == &contender;

  // Seeds count the cases, whose precisions and islands repeat in fours. Scrambled, they fall in with no such cycle.
  const std::uint64_t scrambled = one.options.seed * 0x9E3779B97F4A7C15 >> 40;
  const bool is_stand_in = place.device == Device::emulated || place.device == Device::interpreted;
  const std::size_t turn = scrambled % (siblings.size() * (is_stand_in ? stand_in_stride : 1));
  return turn < siblings.size() && siblings[turn] == &contender;
}

}  // namespace shoal::cli
