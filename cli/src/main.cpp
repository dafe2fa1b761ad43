#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <exception>
#include <new>
#include <thread>

#include <shoal/detail/text/text.hpp>
#include <shoal/errors.hpp>
#include <shoal/listing.hpp>
#include <shoal/ranks.hpp>

#include "commands.hpp"
#include "exit_status.hpp"
#include "output/console.hpp"
#include "output/standard_streams.hpp"
#include "run/interrupts.hpp"

namespace shoal::cli {
namespace {

struct Command {
  const char* name;
  const char* summary;
  int (*function)(Flags&);
  bool searches = false;  // so that what it prints is costly to get again
};

constexpr Command commands[] = {
    {"run", "Minimise one problem", run_command, true},
    {"eval", "Read points from standard input, one a line, and print one value a line", eval_command},
    {"list", "Show the algorithms, the problems, and the back ends usable here", list_command},
    {"verify", "Run every algorithm on every usable back end, and compare the bits with seq", verify_command},
    {"threshold", "Find an image's Otsu thresholds, by search and exactly", threshold_command, true},
    {"train", "Train a classifier on a table", train_command, true},
    {"predict", "Apply a trained classifier to a table", predict_command},
    {"study", "Run a study of time and quality, and write its results and report", study_command},
    {"report", "Write one report from the stored results of one machine or several", report_command},
};

std::string overview() {
  Table rows;
  for (const Command& command : commands) rows.push_back({command.name, command.summary});
  return "Swarm optimisers that give the same bits on every back end\n"
         "Usage: shoal COMMAND [OPTIONS]\n\nCommands:\n" +
         aligned(rows, "  ") +
         "\nOptions:\n"
         "  -h,--help  Print this help; each command has its own\n"
         "  --version  Print the version\n"
         "\nExamples:\n"
         "  shoal run --problem rastrigin --dim 30 --algorithm apo\n"
         "  shoal run --objective 'sum((x[i]-1)^2)' --dim 5 --bounds=-5:5 --json\n"
         "  shoal run --help\n"
         "\nExit status: 0 done, 1 failed, 2 bad input, 3 back end not available, 130 interrupted\n";
}

int dispatch(std::vector<std::string> words) {
  if (words.empty()) throw InvalidInput("a command is needed\n\n" + std::string(trimmed(overview())));
  if (words[0] == "--version") {
    print_line("shoal " + version());
    return exit_done;
  }
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    if (words.size() == 1) {
      print(overview());
      return exit_done;
    }
    words = {words[1], "--help"};
  }
  std::vector<std::string> names;
  for (const Command& command : commands) names.emplace_back(command.name);
  const Command& command = commands[detail::find_name("command", words[0], names)];
  Flags flags("shoal " + words[0], command.summary, {words.begin() + 1, words.end()});
  const auto has_files_to_write = [&flags] {
    return std::ranges::any_of(std::array{"--output", "--out", "--checkpoint", "--resume", "--history"},
                               [&flags](const char* name) { return flags.given(name); });
  };
  const OutputGuard guard(command.searches, has_files_to_write);
  return command.function(flags);
}

// The other ranks may be waiting for this one, so a failure ends them all.
int fail(int status, const std::string& message) {
  const std::shared_ptr<Ranks>& ranks = launched_ranks();
  if (!ranks || ranks->size() == 1) {
    note(message);
    return status;
  }
  if (ranks->rank() != 0) {
    // Most failures reach every rank. Rank 0 then ends this one while it waits, and the message appears once.
    std::signal(SIGTERM, SIG_DFL);
    std::this_thread::sleep_for(std::chrono::seconds(2));
  }
  note_from_this_rank("rank " + std::to_string(ranks->rank()) + ": " + message);
  ranks->abort(status);
  return status;
}

int run_program(std::vector<std::string> words) {
  try {
    const int status = dispatch(std::move(words));
    return status != exit_done ? status : output_status();
  } catch (const OutputLost&) {
    // The other ranks may be waiting for this one.
    const int status = interrupted() ? exit_interrupted : output_status();
    if (launched_ranks()) launched_ranks()->abort(status);
    return status;
  } catch (const HelpShown&) {
    return exit_done;
  } catch (const Interruption&) {
    return fail(exit_interrupted, "interrupted");
  } catch (const InvalidInput& error) {
    return fail(exit_bad_input, error.what());
  } catch (const Unavailable& error) {
    return fail(exit_unavailable, error.what());
  } catch (const std::bad_alloc&) {
    return fail(exit_failed, "out of memory");
  } catch (const std::exception& error) {
    return fail(exit_failed, error.what());
  }
}

}  // namespace
}  // namespace shoal::cli

int main(int argc, char** argv) {
  shoal::cli::guard_standard_streams();
  try {
    shoal::cli::launched_ranks();
  } catch (const shoal::Error& error) {
    shoal::cli::note_from_this_rank(error.what());
    return shoal::cli::exit_unavailable;
  }
  return shoal::cli::run_program({argv + 1, argv + argc});
}
