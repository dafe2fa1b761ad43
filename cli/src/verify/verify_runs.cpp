#include "verify_runs.hpp"

#include <algorithm>
#include <span>

#include <shoal/detail/backends/kernel_sample.hpp>
#include <shoal/detail/storage/checksum.hpp>
#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>
#include <shoal/run.hpp>

#include "output/progress.hpp"
#include "run/interrupts.hpp"

namespace shoal::cli {
namespace {

using Fields = std::map<std::string, std::span<const std::byte>>;

// Everything that must not depend on where a run took place.
Fields fields_of(const Outcome& outcome) {
  const auto bytes = [](const auto& value) { return std::as_bytes(std::span(&value, 1)); };
  const Result& result = outcome.result;
  Fields fields{
      {"best_value", bytes(result.best_value)},   {"best_position", std::as_bytes(std::span(result.best_position))},
      {"violation", bytes(result.violation)},     {"feasible", bytes(result.feasible)},
      {"evaluations", bytes(result.evaluations)}, {"iterations", bytes(result.iterations)},
      {"stop_reason", bytes(result.stop_reason)}};
  fields["found_by"] = std::as_bytes(std::span(result.found_by));
  for (const auto& [name, array] : outcome.state.arrays) fields["state " + name] = array;
  return fields;
}

// The digest follows the course of the search. What a state records beside that is only compared.
bool is_in_digest(const std::string& field) {
  return field != "found_by" && field != "state tallies" && !field.starts_with("state before_end/");
}

}  // namespace

Outcome run_to_outcome(const Problem& problem, const Options& options) {
  Run run(problem, options);
  Result result = run.finish();
  return {std::move(result), run.state()};
}

std::vector<std::string> differences(const Outcome& a, const Outcome& b) {
  const Fields first = fields_of(a);
  const Fields second = fields_of(b);
  std::vector<std::string> names;
  for (const auto& [name, bytes] : first) {
    if (!second.contains(name) || !std::ranges::equal(bytes, second.at(name))) names.push_back(name);
  }
  for (const auto& [name, bytes] : second) {
    if (!first.contains(name)) names.push_back(name);
  }
  return names;
}

Verdict compare_places(const std::vector<VerifyCase>& cases, const std::vector<Contender>& places,
                       const std::shared_ptr<Ranks>& ranks, const Runner& runner) {
  Verdict verdict;
  for (const Contender& contender : places) verdict.tallies.push_back({contender.place});
  ProgressBar bar;
  std::string refusal;
  for (const VerifyCase& one : cases) {
    if (interrupted()) break;
    const Problem problem = one.make_problem();
    Options options = one.options;
    options.place = reference_place();
    const Outcome reference = runner(problem, options);
    for (const auto& [name, bytes] : fields_of(reference)) {
      if (is_in_digest(name)) verdict.digest = detail::crc32(bytes, verdict.digest);
    }

    options.ranks = ranks;
    for (std::size_t k = 0; k < places.size(); ++k) {
      if (!takes_part(one, places[k], places)) continue;
      bar.show(static_cast<double>(verdict.cases) / static_cast<double>(cases.size()),
               options.algorithm + " on " + places[k].place.backend);
      Tally& tally = verdict.tallies[k];
      options.place = places[k].place;
      std::string what;
      try {
        const Outcome outcome = runner(problem, options);
        tally.most_threads = std::max(tally.most_threads, outcome.result.threads);
        const std::vector<std::string> names = differences(reference, outcome);
        if (!names.empty()) what = "differs in " + detail::joined(names);
      } catch (const detail::NotInKernelSample& error) {
        refusal = error.what();
        continue;
      } catch (const Error& error) {
        // A form that is not the default may refuse a size, and then does so on every rank.
        if (!places[k].is_default && dynamic_cast<const InvalidInput*>(&error) != nullptr) {
          refusal = error.what();
          continue;
        }
        if (ranks) throw;  // the others would wait for this rank
        what = std::string("failed: ") + error.what();
      }
      ++tally.runs;
      if (what.empty()) continue;
      ++tally.different;
      verdict.mismatches.push_back({one.command_line(options.place), what});
    }
    ++verdict.cases;
  }
  if (!refusal.empty() && std::ranges::count(verdict.tallies, 0, &Tally::runs) == std::ssize(places)) {
    throw InvalidInput("nothing was compared, since that place takes none of these cases: " + refusal);
  }
  return verdict;
}

}  // namespace shoal::cli
