// Runs of format 1 do not say what their data files held. Repeating one of them shows whether it is what they hold
// today.
#pragma once

#include <vector>

#include "plan.hpp"

namespace shoal::detail::study {

// Gives the study's runs on this machine a digest wherever a planned job reads their data, and notes it in the stored
// study. Returns false if `go_on` did.
bool identify_earlier_data(const std::vector<PlannedExperiment>& planned, const JobRunner& job_runner,
                           StudyRecord& study, std::vector<RunRecord>& stored, const GoOn& go_on);

}  // namespace shoal::detail::study
