#include "checkpointer.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include <shoal/detail/storage/kept_files.hpp>
#include <shoal/detail/text/excerpt.hpp>
#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>

#include "output/batch_note.hpp"
#include "output/console.hpp"
#include "output/output_files.hpp"

namespace shoal::cli {

namespace fs = std::filesystem;

void add_keep_flags(Flags& flags, KeepFlags& keep) {
  flags.group("Keep");
  flags.option("--checkpoint", "FILE", "Save the run at intervals and at its end; the same line goes on from it",
               keep.checkpoint);
  flags.custom("--checkpoint-interval", "SECONDS",
               "Between checkpoints (default: " + detail::number_text(keep.checkpoint_interval) + ")",
               [&keep](const std::string& text) { keep.checkpoint_interval = read_seconds(text); });
  flags.option("--resume", "FILE", "Go on from a checkpoint; needs no other flag, and takes a larger budget",
               keep.resume);
  flags.option("--history", "FILE.csv", "Write a row for each iteration", keep.history);
}

Checkpointer::Checkpointer(Flags& flags, KeepFlags& keep, Search& search) : keep_(keep), search_(search) {
  const std::optional<fs::path> path = keep.checkpoint ? keep.checkpoint : keep.resume;
  if (flags.given("--checkpoint-interval") && !path) {
    throw InvalidInput("--checkpoint-interval needs --checkpoint FILE");
  }
  if (path && flags.given("--command")) notes_.directory = fs::current_path();
  notes_.names_algorithm = search.options.algorithm != default_algorithm;
  if (keep.resume) read_resumed(flags);
  if (is_first_rank()) check_files();
  if (path) file_.emplace(*path, note, launched_ranks());
  if (keep.resume && same_file(*keep.resume, *path)) {
    file_->adopt();
    file_is_own_ = true;
  }
  notes_.record(flags);
}

void Checkpointer::read_resumed(Flags& flags) {
  Checkpoint checkpoint = load_checkpoint(*keep_.resume);
  const RunNotes saved = RunNotes::decode(checkpoint.notes, *keep_.resume);
  resumed_ = std::move(checkpoint.state);

  const bool names_command = flags.given("--command");
  history_is_recorded_ = !keep_.history;
  place_is_recorded_ = std::ranges::none_of(
      flags.all(), [](const Flags::Flag& flag) { return flag.group == "Place" && !flag.texts.empty(); });
  saved.restore(flags);
  keep_default_end(flags, saved);
  if (!names_command && flags.given("--command")) {
    notes_.directory = saved.directory;
    note("the checkpoint runs the command " + detail::excerpt(saved.flags.at("--command")[0], 200) + " in " +
         detail::excerpt(saved.directory.string(), 200));
  }
  if (saved.run >= search_.runs) {
    throw InvalidInput("--runs " + std::to_string(search_.runs) + " is too few: the checkpoint is of run " +
                       std::to_string(saved.run + 1LL));
  }
  take_over(saved);
}

// A time limit for this sitting must not lift the default number of iterations, or auto's test of convergence.
void Checkpointer::keep_default_end(Flags& flags, const RunNotes& saved) {
  const Stop& stop = search_.options.stop;
  if (!stop.time_limit || stop.iterations || stop.evaluations) return;
  if (const std::string& limit = resumed_->settings["iterations"]; limit != "none") {
    flags.give("--iterations", limit);
  } else if (resumed_->settings["algorithm"] == "auto" && !stop.stall && !stop.tolerance &&
             !saved.flags.contains("--time-limit")) {
    flags.give("--tolerance", detail::number_text(default_tolerance));
  }
}

void Checkpointer::take_over(const RunNotes& saved) {
  notes_.run = saved.run;
  notes_.names_algorithm = saved.names_algorithm;
  notes_.failures = saved.failures;
  notes_.history = saved.history;
  notes_.reports = saved.reports;
}

void Checkpointer::check_files() const {
  if (keep_.checkpoint && is_open_as(STDOUT_FILENO, *keep_.checkpoint) && fs::is_regular_file(*keep_.checkpoint)) {
    throw InvalidInput("--checkpoint '" + keep_.checkpoint->string() +
                       "' is also standard output: give each its own file");
  }
  if (!keep_.history) return;
  const std::string history = "--history '" + keep_.history->string() + "'";
  for (const auto& other : {keep_.checkpoint, keep_.resume}) {
    if (other && (same_file(*keep_.history, *other) || same_file(*keep_.history, other->string() + ".partial"))) {
      throw InvalidInput(history + " is also the checkpoint: give each its own file");
    }
  }
  require_writable("--history", *keep_.history);
  if (!is_foreign_to_history(*keep_.history)) return;
  throw InvalidInput(history + (history_is_recorded_ ? " has changed since the checkpoint" : " exists") +
                     " and is not a history of shoal: move it away, or give another --history FILE");
}

Options Checkpointer::options_for(int index) {
  Options options = search_.for_run(index);
  if (keep_.history) {
    options.history = [this, seed = options.seed](const Progress& progress) { add_history(progress, seed); };
  }
  if (file_ && pool_) {
    // An iteration of a slow program may take days.
    options.save_interval = keep_.checkpoint_interval;
    options.save_state = [this](const State& state) {
      if (!has_only_failed()) save(state);
    };
  }
  return options;
}

std::vector<RunReport> Checkpointer::open(const BuiltProblem& built) {
  pool_ = built.pool;
  if (file_ && file_->earlier() && take_up_own_checkpoint(built.problem)) {
    file_is_own_ = true;
  } else if (resumed_) {
    take_up_resumed(built.problem);
  }
  resumed_.reset();
  if (keep_.history && is_first_rank()) open_history(notes_.history);
  was_taken_up_ = taken_up_.has_value();
  // Later runs have the algorithm of the saved one, and a later version may have another default.
  search_.options.algorithm = was_taken_up_ ? taken_up_->result().algorithm : chosen_algorithm(search_.options);
  notes_.flags["--algorithm"] = {search_.options.algorithm};
  if (!was_taken_up_) return {};

  if (pool_) {
    counted_ = pool_->failures();
    pool_->tolerate_early_timeouts();
  }
  const bool dropped = history_ && history_->drop_rows_after(taken_up_->progress(), search_.for_run(notes_.run).seed);
  if (sum_over_ranks(dropped ? 1 : 0) > 0) save(taken_up_->state());  // the saved mark is about to be wrong
  if (keep_.resume) return {};
  if (std::ssize(notes_.reports) == notes_.run) return notes_.reports;
  note("going on with run " + std::to_string(notes_.run + 1) + "; the checkpoint lacks the results of those before");
  return {};
}

// The file of --checkpoint, left by an earlier start of this very line.
bool Checkpointer::take_up_own_checkpoint(const Problem& problem) {
  const Checkpoint& earlier = *file_->earlier();
  if (!earlier.notes.contains("run")) {
    file_->disown("another program wrote it");
    return false;
  }
  const RunNotes saved = RunNotes::decode(earlier.notes, file_->path());
  const bool is_behind =
      resumed_ && std::pair(saved.run, earlier.state.seconds) < std::pair(notes_.run, resumed_->seconds);
  if (saved.run >= search_.runs || is_behind) {
    file_->disown(is_behind ? "it is older than the one resumed" : "it is of run " + std::to_string(saved.run + 1LL));
    return false;
  }
  const bool lacks_history = keep_.history && is_first_rank() && !history_reaches(*keep_.history, saved.history);
  bool needs_history = false;
  detail::CheckpointFile::Terms terms;
  if (lacks_history) {
    terms.still_holds = [&needs_history](const Result& /*finished*/) {
      needs_history = true;
      return false;
    };
  }
  Options options = options_for(saved.run);
  // A line that names no algorithm takes up L-SHADE where that was the default, and not where it was asked for.
  if (saved.names_algorithm) options.algorithm = chosen_algorithm(options);
  taken_up_ = file_->resume(problem, options, terms);
  if (needs_history) file_->disown("its run is finished, and is made again for the history");
  if (taken_up_) take_over(saved);
  return taken_up_.has_value();
}

void Checkpointer::take_up_resumed(const Problem& problem) {
  try {
    taken_up_.emplace(problem, options_for(notes_.run), *resumed_);
  } catch (const Unavailable& error) {
    if (!place_is_recorded_) throw;
    search_.options.place = {};
    note("going on with " + search_.options.place.backend + ", since " + error.what());
    taken_up_.emplace(problem, options_for(notes_.run), *resumed_);
  }
  if (taken_up_->done()) {
    const StopReason reason = taken_up_->result().stop_reason;
    const bool by_budget = reason == StopReason::iterations || reason == StopReason::evaluations;
    note("the saved run has finished" + (by_budget ? "; a larger --" + to_string(reason) + " gives it more" : ""));
  }
  if (notes_.run > 0 && taken_up_->state().settings != resumed_->settings) {
    note("the larger budget holds from run " + std::to_string(notes_.run + 1) + " on");
    notes_.reports.clear();
  }
}

void Checkpointer::open_history(const HistoryMark& mark) {
  fs::path path = *keep_.history;
  bool reaches = history_reaches(path, mark);
  if (!reaches && history_is_recorded_) {
    // A later run may have taken the name.
    const std::vector<fs::path> kept = detail::kept_files(detail::link_target(path));
    const auto own = std::ranges::find_if(kept, [&](const fs::path& other) { return history_reaches(other, mark); });
    reaches = own != kept.end();
    if (reaches) {
      path = *own;
      notes_.flags["--history"] = {path.string()};
      note("the history goes on in '" + path.string() + "'");
    }
  }
  if (taken_up_ && !reaches) note("the history '" + path.string() + "' starts anew, after the saved iteration");
  history_.emplace(path, reaches ? mark : HistoryMark{});
}

Checkpointer::Outcome Checkpointer::carry_out(const Problem& problem, int index) {
  Run run = taken_up_ ? *std::exchange(taken_up_, std::nullopt) : Run(problem, options_for(index));
  if (std::exchange(notes_.run, index) != index) notes_.failures = {};
  if (!std::exchange(has_begun_, true) && !run.done()) {
    if (const auto advice = batch_note(run.result(), search_.options, pool_ != nullptr)) note(*advice);
  }

  Outcome outcome;
  try {
    outcome.result = drive(run, run_label(index, search_.runs), [&] {
      flush_history();
      if (file_ && save_is_due() && !has_only_failed()) save(run.state());
    });
  } catch (const Error&) {
    outcome.error = std::current_exception();
    try {
      outcome.result = run.result();
    } catch (const Error&) {
      std::rethrow_exception(outcome.error);  // the device itself has failed
    }
    if (outcome.result.stop_reason != StopReason::failed || !std::isfinite(outcome.result.best_value)) throw;
  }

  count_failures();
  if (pool_) outcome.failures = notes_.failures;
  flush_history();
  if (!file_) return outcome;
  // The reports of many short runs would be written again after each.
  constexpr int most_runs_saved_singly = 100;
  const bool is_cut_short = outcome.error || outcome.result.stop_reason == StopReason::interrupted;
  const bool is_due = is_cut_short || index + 1 == search_.runs || index < most_runs_saved_singly || save_is_due();
  if (is_due && !((is_cut_short || was_taken_up_) && has_only_failed())) save(run.state());
  if (is_cut_short) tell_how_to_go_on(outcome.error ? "the run so far is saved" : "interrupted");
  return outcome;
}

bool Checkpointer::save_is_due() const {
  return sum_over_ranks(!since_save_ || since_save_->seconds() >= keep_.checkpoint_interval ? 1 : 0) > 0;
}

void Checkpointer::count_failures() {
  if (!pool_) return;
  const apps::CommandFailures before = std::exchange(counted_, pool_->failures());
  for (const FailureCount& count : failure_counts) {
    notes_.failures.*count.member += sum_over_ranks(counted_.*count.member - before.*count.member);
  }
}

// A program that cannot work here, say for want of a licence, must not use up the points of a saved run.
bool Checkpointer::has_only_failed() const { return pool_ && sum_over_ranks(pool_->has_only_failed() ? 1 : 0) > 0; }

// A full disk must not cost the search itself: it goes on, and the next save tries again.
void Checkpointer::save(State state) {
  count_failures();
  if (history_) notes_.history = history_->synced_mark();
  const Checkpoint checkpoint{std::move(state), notes_.encode()};
  try {
    file_->save(checkpoint);
    save_failed_ = false;
    file_is_own_ = true;
  } catch (const Error& error) {
    if (!std::exchange(save_failed_, true)) note(std::string("the checkpoint was not saved: ") + error.what());
  }
  since_save_.emplace();
}

void Checkpointer::tell_how_to_go_on(const char* event) const {
  if (save_failed_) return;
  if (!file_is_own_ && !keep_.resume) return note("interrupted before any value, so there is no checkpoint");
  const std::string path = file_is_own_ ? file_->path() : *keep_.resume;
  note(event + ("; to go on: shoal run --resume " + apps::shell_word(path.starts_with('-') ? "./" + path : path)));
}

}  // namespace shoal::cli
