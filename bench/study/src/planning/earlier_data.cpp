#include "earlier_data.hpp"

#include <algorithm>

namespace shoal::detail::study {

bool identify_earlier_data(const std::vector<PlannedExperiment>& planned, const JobRunner& job_runner,
                           StudyRecord& study, std::vector<RunRecord>& stored, const GoOn& go_on) {
  std::map<std::string, std::string> digests;
  for (const PlannedExperiment& experiment : planned) {
    for (const Job& job : experiment.jobs) {
      if (!job.data_digest.empty()) digests.emplace(data_key(job.setting), job.data_digest);
    }
  }
  std::map<std::string, std::vector<RunRecord*>> unknown;
  for (RunRecord& run : stored) {
    if (run.study != study.name || run.machine != study.machine || !run.data_digest.empty()) continue;
    if (const std::string key = data_key(run.setting); digests.contains(key)) unknown[key].push_back(&run);
  }
  for (const auto& [key, runs] : unknown) {
    const RunRecord& shortest =
        *std::ranges::min(runs, {}, [](const RunRecord* run) { return run->result.evaluations; });
    Job job = job_of(shortest);
    job.place = {};
    job.ranks = 1;
    job.dim = shortest.result.dim;
    const std::optional<RunRecord> again = job_runner.perform(job, {}, go_on);
    if (!again) return false;
    const bool same = again->digest == shortest.digest && again->measures == shortest.measures;
    const std::string& digest = study.earlier_data[key] = same ? digests.at(key) : "earlier";
    for (RunRecord* run : runs) run->data_digest = digest;
  }
  return true;
}

}  // namespace shoal::detail::study
