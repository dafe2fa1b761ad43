# Statistics, plots and pages, from stored results alone. Not installed.
find_package(nlohmann_json QUIET)
find_path(SHOAL_BOOST_MATH_DIR boost/math/distributions/chi_squared.hpp HINTS ${Boost_INCLUDE_DIRS} ${BOOST_ROOT}/include)
if(NOT nlohmann_json_FOUND OR NOT SHOAL_BOOST_MATH_DIR)
  shoal_summary("reports" "no: nlohmann/json or Boost.Math was not found (Debian: nlohmann-json3-dev libboost-math-dev)")
  return()
endif()

add_library(shoal_report STATIC
  src/gpu/gpu_answer.cpp
  src/gpu/gpu_comparison.cpp
  src/gpu/gpu_counts.cpp
  src/gpu/gpu_section.cpp
  src/gpu/model_check.cpp
  src/gpu/time_model.cpp
  src/pages/document.cpp
  src/pages/figure.cpp
  src/pages/html.cpp
  src/pages/markdown.cpp
  src/pages/scale.cpp
  src/pages/wording.cpp
  src/records/benchmark_entries.cpp
  src/records/data_versions.cpp
  src/records/exports.cpp
  src/records/files.cpp
  src/records/records.cpp
  src/records/setting.cpp
  src/records/store.cpp
  src/records/stored_json.cpp
  src/report.cpp
  src/sections/benchmark_names.cpp
  src/sections/benchmark_section.cpp
  src/sections/closing_sections.cpp
  src/sections/code_cost.cpp
  src/sections/feasibility.cpp
  src/sections/papers_section.cpp
  src/sections/portability_section.cpp
  src/sections/published_times.cpp
  src/sections/quality_experiment.cpp
  src/sections/quality_section.cpp
  src/sections/speed_answer.cpp
  src/sections/time_section.cpp
  src/statistics/comparisons.cpp
  src/statistics/estimate.cpp
  src/statistics/qualities.cpp
  src/statistics/statistics.cpp
  src/statistics/timings.cpp)
shoal_configure_target(shoal_report)
shoal_compile_together(shoal_report)
target_include_directories(shoal_report PUBLIC include PRIVATE src)
target_include_directories(shoal_report SYSTEM PRIVATE ${SHOAL_BOOST_MATH_DIR})
target_link_libraries(shoal_report PUBLIC shoal PRIVATE nlohmann_json::nlohmann_json)
# A report takes a moment either way, and optimising this much text handling would treble the time to compile.
target_compile_options(shoal_report PRIVATE -O0)
# The exception: unoptimised, reading the runs of all the built-in studies takes a quarter of a minute.
if(NOT SHOAL_QUICK)
  set_source_files_properties(src/records/stored_json.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release,RelWithDebInfo>:-O1>
    SKIP_UNITY_BUILD_INCLUSION ON)
endif()
