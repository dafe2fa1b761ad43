find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  message(STATUS "No tests: Catch2 was not found (Debian: catch2)")
  return()
endif()

set(SHOAL_REFERENCE_DATA "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH
  "Public reference files (cec2022/, cec2008/, images/, ...); tests that need them are skipped where they are missing")

add_library(shoal_test_main STATIC support/main.cpp)
shoal_configure_target(shoal_test_main)
target_compile_options(shoal_test_main PRIVATE -O0)
target_include_directories(shoal_test_main PUBLIC support)
target_link_libraries(shoal_test_main PUBLIC Catch2::Catch2)
target_compile_definitions(shoal_test_main PUBLIC SHOAL_CATCH_VERSION=${Catch2_VERSION_MAJOR}
  PRIVATE SHOAL_REFERENCE_DATA="${SHOAL_REFERENCE_DATA}")

# shoal_add_test(<name> SOURCES ... [LIBRARIES ...] [SKIPPABLE <tag>...])
# Builds test_<name>. The cases with a SKIPPABLE tag become the ctest entry <name>.<tag>, which ctest reports as
# skipped when they call skip(); all other cases are the entry <name>, where a skip is a failure.
function(shoal_add_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;LIBRARIES;SKIPPABLE" ${ARGN})
  add_executable(test_${name} ${TEST_SOURCES})
  shoal_configure_target(test_${name})
  shoal_compile_together(test_${name})
  target_link_libraries(test_${name} PRIVATE shoal_test_main ${TEST_LIBRARIES})
  # Tests spend their time in the library; optimising them only slows the build.
  target_compile_options(test_${name} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:-O0>")
  set(others "")
  foreach(tag IN LISTS TEST_SKIPPABLE)
    add_test(NAME ${name}.${tag} COMMAND test_${name} "[${tag}]")
    set_tests_properties(${name}.${tag} PROPERTIES SKIP_RETURN_CODE 77)
    string(APPEND others "~[${tag}]")
  endforeach()
  add_test(NAME ${name} COMMAND test_${name} ${others})
  # Tests run side by side, where OpenMP's idle threads would spin on the cores that others need.
  get_directory_property(entries TESTS)
  set_tests_properties(${entries} PROPERTIES ENVIRONMENT_MODIFICATION OMP_WAIT_POLICY=set:passive)
endfunction()

# Each folder below tests one part, and returns at once where that part is not built.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
