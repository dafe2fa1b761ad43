// One run of a study: in this process, or on several ranks under mpirun.
#pragma once

#include <functional>
#include <optional>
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

  std::string place_key() const;
  std::string key() const;  // equal for the same run, whenever it is planned
};

Job job_of(const RunRecord& record);

Options options_of(const Job& job);

// Asked now and then during a run, outside its time; false abandons the run.
using GoOn = std::function<bool()>;

class Performer {
 public:
  Performer(const ProblemMaker& problems, std::filesystem::path program)
      : problems_(problems), program_(std::move(program)) {}

  // A moment of the job's work, so that its code, threads and memory are ready when it is timed.
  void warm_up(const Job& job) const;

  // The record lacks its study, experiment and machine. Nothing if the run was abandoned.
  std::optional<RunRecord> perform(const Job& job, bool with_curve, const GoOn& go_on) const;

 private:
  const ProblemMaker& problems_;
  std::filesystem::path program_;
};

}  // namespace shoal::detail::study
