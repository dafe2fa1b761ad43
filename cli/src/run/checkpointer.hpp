// The Keep flags of `shoal run`: checkpoints, resumption and history.
#pragma once

#include <exception>
#include <filesystem>
#include <optional>

#include <shoal/detail/storage/checkpoint_file.hpp>
#include <shoal/run.hpp>

#include "flags/flags.hpp"
#include "flags/problem_flags.hpp"
#include "flags/search_flags.hpp"
#include "history_file.hpp"
#include "output/progress.hpp"
#include "run_notes.hpp"

namespace shoal::cli {

struct KeepFlags {
  std::optional<std::filesystem::path> checkpoint;
  double checkpoint_interval = 10;
  std::optional<std::filesystem::path> resume;
  std::optional<std::filesystem::path> history;
};

void add_keep_flags(Flags& flags, KeepFlags& keep);

// Carries out the runs of one command, keeping what the flags ask for.
class Checkpointer {
 public:
  // With --resume, completes the parsed flags from the checkpoint. Refuses files that cannot be written or are not
  // ours, and changes none before a run has begun.
  Checkpointer(Flags& flags, KeepFlags& keep, Search& search);

  bool keeps_checkpoint() const { return file_.has_value(); }
  bool keeps_history() const { return keep_.history.has_value(); }
  const std::filesystem::path& command_directory() const { return notes_.directory; }

  // Takes up the saved run, if there is one. Returns the reports of the runs before it that are to be printed again.
  std::vector<RunReport> open(const BuiltProblem& built);
  int first_run() const { return notes_.run; }

  struct Outcome {
    Result result;
    std::optional<apps::CommandFailures> failures;  // over all ranks
    std::exception_ptr error;                       // that ended the run
  };
  Outcome carry_out(const Problem& problem, int index);
  void add_report(const RunReport& report, int index) {
    if (file_) notes_.add_report(report, index);
  }

  void add_history(const Progress& progress, std::uint64_t seed) {
    if (history_) history_->add(progress, seed);
  }
  void flush_history() {
    if (history_) history_->flush();
  }

  bool has_failed_to_write() const { return save_failed_ || (history_ && history_->lacks_rows()); }

 private:
  void read_resumed(Flags& flags);
  void check_files() const;
  Options options_for(int index);
  bool take_up_own_checkpoint(const Problem& problem);
  void take_up_resumed(const Problem& problem);
  void keep_default_end(Flags& flags, const RunNotes& saved);
  void take_over(const RunNotes& saved);
  void open_history(const HistoryMark& mark);
  bool save_is_due() const;
  void count_failures();
  bool has_only_failed() const;
  void save(State state);
  void tell_how_to_go_on(const char* event) const;

  KeepFlags& keep_;
  Search& search_;
  RunNotes notes_;
  std::shared_ptr<apps::CommandPool> pool_;
  std::optional<State> resumed_;  // from --resume
  std::optional<Run> taken_up_;
  std::optional<detail::CheckpointFile> file_;
  std::optional<HistoryFile> history_;
  apps::CommandFailures counted_;     // those of this rank's pool that are in notes_
  bool place_is_recorded_ = false;    // by the checkpoint, and not named on the command line
  bool history_is_recorded_ = false;  // likewise
  bool was_taken_up_ = false;
  bool has_begun_ = false;
  bool file_is_own_ = false;
  bool save_failed_ = false;
  std::optional<Stopwatch> since_save_;
};

}  // namespace shoal::cli
