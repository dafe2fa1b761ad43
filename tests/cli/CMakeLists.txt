find_package(nlohmann_json QUIET)
if(NOT TARGET shoal_command OR NOT nlohmann_json_FOUND)
  return()
endif()

shoal_add_test(cli
  SOURCES program.cpp units_test.cpp run_test.cpp checkpoint_test.cpp command_test.cpp applications_test.cpp
    answer_test.cpp simulator_test.cpp keeping_test.cpp streams_test.cpp fault_test.cpp auto_test.cpp
    many_runs_test.cpp
  LIBRARIES shoal_cli shoal_image_files nlohmann_json::nlohmann_json
  SKIPPABLE qemu reference mount faults)
add_executable(example_truss "${PROJECT_SOURCE_DIR}/examples/truss/truss.cpp")
shoal_configure_target(example_truss)
target_compile_options(example_truss PRIVATE -O0)
add_dependencies(test_cli shoal_command example_truss)
target_include_directories(test_cli PRIVATE "${PROJECT_SOURCE_DIR}/apps/src")
target_compile_definitions(test_cli PRIVATE SHOAL_PROGRAM="$<TARGET_FILE:shoal_command>"
  SHOAL_TRUSS="$<TARGET_FILE:example_truss>" SHOAL_EXAMPLES="${PROJECT_SOURCE_DIR}/examples"
  SHOAL_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/version1" SHOAL_SANITIZED=$<BOOL:${SHOAL_SANITIZE}>)
