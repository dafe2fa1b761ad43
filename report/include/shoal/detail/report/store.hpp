// A folder of results: results.jsonl, with a run a line, and study.json, with the machines and studies behind them.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <shoal/detail/report/records.hpp>
#include <shoal/errors.hpp>

namespace shoal::detail::study {

inline constexpr const char* runs_file_name = "results.jsonl";
inline constexpr const char* context_file_name = "study.json";

// Results of a later version of shoal, which must not be skipped as if they were damaged.
class NewerFormat : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

std::string to_json_line(const RunRecord& record);
std::string context_json(const Results& results);

// These throw InvalidInput, without naming the file.
RunRecord parse_run(std::string_view line);
Result parse_result(std::string_view line);  // what `shoal run --json` prints
void parse_context(std::string_view text, Results& results);
// Nothing if the text is JSON of another kind.
std::optional<BenchmarkFile> parse_benchmarks(std::string_view text);

// The runs, machines and studies of one folder; none where the files are missing.
Results read_folder(const std::filesystem::path& folder);

// Merges folders, with the Google Benchmark files in them, and such files named alone.
Results read_results(const std::vector<std::filesystem::path>& sources);

// Adds to a folder, which it keeps other writers out of. Whatever moment kills the process, earlier runs survive.
class ResultsWriter {
 public:
  explicit ResultsWriter(std::filesystem::path folder);
  ~ResultsWriter();
  ResultsWriter(const ResultsWriter&) = delete;
  ResultsWriter& operator=(const ResultsWriter&) = delete;

  void append(const RunRecord& record);
  void write_context(const Results& results) const;

 private:
  void mend_last_line();
  void write(std::string_view text);

  std::filesystem::path folder_;
  int file_ = -1;
};

}  // namespace shoal::detail::study
