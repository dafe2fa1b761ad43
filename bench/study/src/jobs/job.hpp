// One run of a study: in this process, or on several ranks under mpirun.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include <shoal/detail/report/records.hpp>
#include <shoal/run.hpp>

#include "problem_maker.hpp"

namespace shoal::detail::study {

struct Job {
  Setting setting;
  Place place;
  int ranks = 1;
  int run = 1;
  std::uint64_t seed = 1;
  double evaluations = 0;  // these two are estimates
  double bytes = 0;
  int dim = 0;
  std::string data_digest{};
  bool shares_launches = false;  // with the jobs that differ from it in their seed alone

  std::string place_key() const;
  std::string key() const;  // equal for the same run, whenever it is planned
};

Job job_of(const RunRecord& record);

Options options_of(const Job& job);

// Asked now and then during a run, outside its time; false abandons the run.
using GoOn = std::function<bool()>;

// What to keep of a run besides its result.
struct Extras {
  bool curve = false;
  bool counts = false;
};

class JobRunner {
 public:
  JobRunner(const ProblemMaker& problems, std::filesystem::path program)
      : problems_(problems), program_(std::move(program)) {}

  // A moment of the job's work, so that its code, threads and memory are ready when it is timed.
  void warm_up(const Job& job) const;

  // The record lacks its study, experiment and machine. Nothing if the run was abandoned.
  std::optional<RunRecord> perform(const Job& job, Extras extras, const GoOn& go_on) const;

  // Jobs that share launches. Each record is handed over as its run ends.
  void perform_seeds(std::span<const Job> jobs, Extras extras, const GoOn& go_on,
                     const std::function<void(RunRecord)>& keep) const;

 private:
  const ProblemMaker& problems_;
  std::filesystem::path program_;
};

}  // namespace shoal::detail::study
