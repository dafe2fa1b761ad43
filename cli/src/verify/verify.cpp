#include "verify.hpp"

#include <algorithm>
#include <array>
#include <cstdio>

#include <shoal/detail/text/json_writer.hpp>
#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>
#include <shoal/listing.hpp>
#include <shoal/ranks.hpp>

#include "commands.hpp"
#include "exit_status.hpp"
#include "output/console.hpp"
#include "run/interrupts.hpp"
#include "verify_places.hpp"

namespace shoal::cli {
namespace {

using detail::JsonObject;

constexpr std::size_t most_mismatches_shown = 10;

int rank_count() { return launched_ranks() ? launched_ranks()->size() : 1; }

std::string digest_text(std::uint32_t digest) {
  std::array<char, 9> text{};
  std::snprintf(text.data(), text.size(), "%08x", digest);
  return text.data();
}

struct Report {
  Verdict verdict;
  std::vector<BackendInfo> unusable;
  std::vector<std::string> algorithms;
  bool complete = true;

  int comparisons() const {
    int sum = 0;
    for (const Tally& tally : verdict.tallies) sum += tally.runs;
    return sum;
  }
  std::string text() const;
  std::string json() const;
};

std::string Report::text() const {
  Table rows{{"back end", "device", "form", "threads", "isa", "runs", "result"}};
  for (const Tally& tally : verdict.tallies) {
    const Place& place = tally.place;
    std::string threads = place.threads > 0 ? std::to_string(place.threads) : "-";
    if (tally.runs > 0 && tally.most_threads < place.threads)
      threads += " (used " + std::to_string(tally.most_threads) + ")";
    const std::string agreement = tally.runs > 0 ? "same bits" : "not run";
    rows.push_back({place.backend, to_string(place.device), place.form.empty() ? "-" : place.form, threads,
                    place.isa.empty() ? "-" : place.isa, std::to_string(tally.runs),
                    tally.different > 0 ? std::to_string(tally.different) + " DIFFERENT" : agreement});
  }
  for (const BackendInfo& backend : unusable) {
    rows.push_back({backend.name, to_string(backend.device), "-", "-", "-", "0", "not run: " + backend.detail});
  }
  std::string text = counted(verdict.cases, "case") + " of " + detail::joined(algorithms) +
                     (rank_count() > 1 ? " on " + counted(rank_count(), "rank") : "") +
                     ", against one process of seq at --isa " + reference_place().isa + "\n\n" + aligned(rows) + "\n";
  for (std::size_t k = 0; k < std::min(verdict.mismatches.size(), most_mismatches_shown); ++k) {
    text += verdict.mismatches[k].command_line + "\n  " + verdict.mismatches[k].what + "\n";
  }
  text += "digest " + digest_text(verdict.digest) + " (the same on every machine, for this version and these cases)\n";
  if (!complete) text += "interrupted before the last case\n";
  if (verdict.mismatches.empty()) return text + "the same bits in all " + counted(comparisons(), "comparison") + "\n";
  return text + "FAILED: " + std::to_string(verdict.mismatches.size()) + " of " + counted(comparisons(), "comparison") +
         "\n";
}

std::string Report::json() const {
  std::vector<JsonObject> places;
  for (const Tally& tally : verdict.tallies) {
    places.emplace_back()
        .add("backend", tally.place.backend)
        .add("device", to_string(tally.place.device))
        .add("threads", tally.most_threads)
        .add("isa", tally.place.isa.empty() ? std::nullopt : std::optional(tally.place.isa))
        .add("form", tally.place.form.empty() ? std::nullopt : std::optional(tally.place.form))
        .add("runs", tally.runs)
        .add("different", tally.different);
  }
  std::vector<JsonObject> not_run;
  for (const BackendInfo& backend : unusable) {
    not_run.emplace_back()
        .add("backend", backend.name)
        .add("device", to_string(backend.device))
        .add("reason", backend.detail);
  }
  std::vector<JsonObject> mismatches;
  for (const Mismatch& mismatch : verdict.mismatches) {
    mismatches.emplace_back().add("command", mismatch.command_line).add("what", mismatch.what);
  }
  return JsonObject()
      .add("ok", complete && verdict.mismatches.empty())
      .add("version", version())
      .add("digest", digest_text(verdict.digest))
      .add("algorithms", algorithms)
      .add("cases", verdict.cases)
      .add("comparisons", comparisons())
      .add("ranks", rank_count())
      .add("places", places)
      .add("not_run", not_run)
      .add("mismatches", mismatches)
      .text();
}

}  // namespace

int verify_with(Flags& flags, const Runner& runner) {
  CaseFilter case_filter;
  PlaceFilter place_filter;
  std::uint64_t seed = Options{}.seed;
  bool full = false;
  bool json = false;
  flags.toggle("--json", "Print one JSON object", json);
  flags.toggle("--full", "Every combination instead of a covering choice: an hour or more", full);
  flags.option("--seed", "S", "Of the first case (default: 1)", seed);
  flags.group("Cases (default: all)");
  flags.option("--algorithm", "NAME,...", "Only these algorithms, polish or cross", case_filter.algorithms)
      .repeatable();
  flags.option("--problem", "NAME,...", "Only these problems", case_filter.problems).repeatable();
  flags.option("--dim", "D,...", "Only these of 1, 2, 3, 10, 20, 30, 31, 33, 1000", case_filter.dims).repeatable();
  flags.option("--precision", "f64|f32", "Only this precision", case_filter.precisions).repeatable();
  flags.group("Places (default: all that are usable here)");
  flags.option("--backend", "NAME,...", "Only these back ends", place_filter.backends).repeatable();
  flags.option("--device", "NAME,...", "Only these of cpu, gpu, emulated, interpreted", place_filter.devices)
      .repeatable();
  flags.option("--form", "NAME,...", "Only these forms, each on every case", place_filter.forms).repeatable();
  flags.option("--isa", "NAME,...", "Only these instruction sets", place_filter.isas).repeatable();
  const auto add_threads = [&place_filter](const std::string& text) {
    for (const std::string_view part : split(text, ','))
      place_filter.threads.push_back(read_int_between(part, 1, max_threads));
  };
  flags.custom("--threads", "N,...", "These thread counts instead of 1, 2 and 7", add_threads).repeatable();
  flags.example("shoal verify");
  flags.example("shoal verify --backend cuda_raw --device gpu --algorithm woamm --full");
  flags.example("mpirun -n 3 shoal verify --backend seq");
  flags.parse();

  const std::vector<VerifyCase> cases = verify_cases(case_filter, full, seed);
  const Selection selection = select_places(place_filter, backends(), rank_count(), full);
  if (rank_count() == 1) catch_interrupts();  // ranks could not agree on a last case
  Report report{compare_places(cases, selection.places, launched_ranks(), runner), selection.unusable, {}};
  report.complete = report.verdict.cases == std::ssize(cases);
  for (const VerifyCase& one : std::span(cases).first(report.verdict.cases)) {
    if (std::ranges::count(report.algorithms, one.options.algorithm) == 0)
      report.algorithms.push_back(one.options.algorithm);
  }
  print(json ? report.json() + '\n' : report.text());

  if (report.verdict.mismatches.empty()) return report.complete ? exit_done : exit_interrupted;
  if (!is_first_rank()) {
    const Mismatch& first = report.verdict.mismatches.front();
    note_from_this_rank("rank " + std::to_string(launched_ranks()->rank()) + ": " + first.command_line + " " +
                        first.what);
  }
  return exit_failed;
}

int verify_command(Flags& flags) { return verify_with(flags, run_to_outcome); }

}  // namespace shoal::cli
