cmake_minimum_required(VERSION 3.25)
project(shoal VERSION 0.1.0 DESCRIPTION "Swarm optimisers on five back ends" LANGUAGES CXX)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(ShoalOptions)
include(ShoalTargets)
include(ShoalBackends)
include(ShoalCuda)
include(ShoalKokkosCuda)

# A parent project compiles only the library that it links.
if(NOT PROJECT_IS_TOP_LEVEL AND NOT SHOAL_INSTALL AND NOT SHOAL_BUILD_TOOLS AND NOT SHOAL_BUILD_BENCHMARKS
    AND NOT SHOAL_BUILD_TESTS AND NOT SHOAL_BUILD_PYTHON)
  set_directory_properties(PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

add_subdirectory(common)
add_subdirectory(seq)
add_subdirectory(openmp)
add_subdirectory(emulation)
add_subdirectory(thrust)
add_subdirectory(kokkos)
add_subdirectory(mpi)
add_subdirectory(cuda_raw)
shoal_write_backend_tables()

if(SHOAL_BUILD_TOOLS)
  add_subdirectory(apps)
  add_subdirectory(report)
  add_subdirectory(bench/study)
  add_subdirectory(cli)
endif()
add_subdirectory(bench)
if(SHOAL_BUILD_PYTHON)
  add_subdirectory(python)
endif()

include(ShoalInstall)
shoal_print_summary()

if(SHOAL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
