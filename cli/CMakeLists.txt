if(NOT TARGET shoal_apps)
  shoal_summary("the shoal command" "no: it needs the applications")
  return()
endif()
find_package(CLI11 QUIET)
if(NOT CLI11_FOUND)
  shoal_summary("the shoal command" "no: CLI11 was not found (Debian: libcli11-dev)")
  return()
endif()
shoal_summary("the shoal command" "yes")

# Everything but main, so that tests can reach it.
add_library(shoal_cli STATIC
  src/applications/applications.cpp
  src/output/batch_note.cpp
  src/output/console.cpp
  src/eval/eval.cpp
  src/flags/flags.cpp
  src/run/history_file.cpp
  src/run/interrupts.cpp
  src/run/checkpointer.cpp
  src/list.cpp
  src/output/output_files.cpp
  src/eval/point_reader.cpp
  src/applications/predict.cpp
  src/flags/problem_flags.cpp
  src/output/progress.cpp
  src/output/result_text.cpp
  src/output/standard_streams.cpp
  src/run/run.cpp
  src/run/run_notes.cpp
  src/run/run_report.cpp
  src/flags/search_flags.cpp
  src/flags/simulator_flags.cpp
  src/applications/threshold.cpp
  src/applications/train.cpp
  src/flags/values.cpp
  src/verify/verify.cpp
  src/verify/verify_cases.cpp
  src/verify/verify_places.cpp src/verify/verify_runs.cpp)
shoal_configure_target(shoal_cli)
shoal_compile_together(shoal_cli)
target_include_directories(shoal_cli PUBLIC src)
target_link_libraries(shoal_cli PUBLIC shoal shoal_apps PRIVATE CLI11::CLI11)
# Nothing here is a hot loop, and full optimisation doubles the time to compile.
set(optimisation $<$<NOT:$<CONFIG:Debug>>:$<IF:$<BOOL:${SHOAL_QUICK}>,-Og,-O1>>)
target_compile_options(shoal_cli PRIVATE ${optimisation})

add_executable(shoal_command src/main.cpp)
shoal_configure_target(shoal_command)
shoal_compile_together(shoal_command)
target_compile_options(shoal_command PRIVATE ${optimisation})
target_link_libraries(shoal_command PRIVATE shoal_cli)
set_target_properties(shoal_command PROPERTIES OUTPUT_NAME shoal RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

if(TARGET shoal_study)
  target_sources(shoal_command PRIVATE src/study.cpp)
  # The studies are not optimised, and the linker keeps the first copy of an inline function that it meets.
  target_link_libraries(shoal_command PRIVATE shoal_apps shoal shoal_build_facts)
else()
  target_sources(shoal_command PRIVATE src/without_studies.cpp)
endif()
