// From stored results to the files that a reader opens.
#pragma once

#include <filesystem>
#include <string>

#include <shoal/detail/report/document.hpp>
#include <shoal/detail/report/records.hpp>

namespace shoal::detail::study {

Document compose_report(const Results& results);

// Writes report.html, report.md with its figures, the CSV files and any CEC 2022 result files.
// Returns the answers that open the report.
std::vector<Answer> write_report(const Results& results, const std::filesystem::path& folder);

}  // namespace shoal::detail::study
