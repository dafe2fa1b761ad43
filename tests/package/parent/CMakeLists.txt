# A project that builds shoal as a part of itself; see ../check_embedding.
cmake_minimum_required(VERSION 3.25)
project(parent LANGUAGES CXX)

# Both ways use the same folders, so that the second compiles nothing again.
set(source "${PROJECT_BINARY_DIR}/_deps/shoal-src")
if(SHOAL_URL)
  include(FetchContent)
  FetchContent_Declare(shoal GIT_REPOSITORY "${SHOAL_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(shoal)
else()
  add_subdirectory("${source}" _deps/shoal-build)
endif()

if(CMAKE_BUILD_TYPE OR TARGET shoal_cli OR TARGET shoal_bench OR TARGET shoal_test_main)
  message(FATAL_ERROR "shoal has set the build type, or added more than its library")
endif()

add_subdirectory("${source}/examples" examples)
