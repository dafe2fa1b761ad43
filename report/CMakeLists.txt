# Statistics, plots and pages, from stored results alone. Not installed.
find_package(nlohmann_json QUIET)
find_path(SHOAL_BOOST_MATH_DIR boost/math/distributions/chi_squared.hpp HINTS ${Boost_INCLUDE_DIRS} ${BOOST_ROOT}/include)
if(NOT nlohmann_json_FOUND OR NOT SHOAL_BOOST_MATH_DIR)
  shoal_summary("reports" "no: nlohmann/json or Boost.Math was not found (Debian: nlohmann-json3-dev libboost-math-dev)")
  return()
endif()

add_library(shoal_report STATIC
  src/benchmark_entries.cpp
  src/benchmark_names.cpp
  src/benchmark_section.cpp
  src/closing_sections.cpp
  src/comparisons.cpp
  src/document.cpp
  src/exports.cpp
  src/figure.cpp
  src/files.cpp
  src/html.cpp
  src/markdown.cpp
  src/papers_section.cpp
  src/portability_section.cpp
  src/published_times.cpp
  src/qualities.cpp
  src/quality_experiment.cpp
  src/quality_section.cpp
  src/report.cpp
  src/scale.cpp
  src/setting.cpp
  src/speed_answer.cpp
  src/statistics.cpp
  src/store.cpp
  src/stored_json.cpp
  src/time_section.cpp
  src/timings.cpp
  src/wording.cpp)
shoal_configure_target(shoal_report)
shoal_compile_together(shoal_report)
target_include_directories(shoal_report PUBLIC include)
target_include_directories(shoal_report SYSTEM PRIVATE ${SHOAL_BOOST_MATH_DIR})
target_link_libraries(shoal_report PUBLIC shoal PRIVATE nlohmann_json::nlohmann_json)
# A report takes a moment either way, and optimising this much text handling would treble the time to compile.
target_compile_options(shoal_report PRIVATE -O0)
# The exception: unoptimised, reading the runs of all the built-in studies takes a quarter of a minute.
set_source_files_properties(src/stored_json.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release,RelWithDebInfo>:-O1>
  SKIP_UNITY_BUILD_INCLUSION ON)
