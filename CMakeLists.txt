cmake_minimum_required(VERSION 3.25)
project(shoal VERSION 0.1.0 DESCRIPTION "Swarm optimisers on five back ends" LANGUAGES CXX)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(ShoalOptions)
include(ShoalTargets)
include(ShoalBackends)
include(ShoalCuda)

add_subdirectory(common)
add_subdirectory(seq)
add_subdirectory(openmp)
add_subdirectory(mpi)
shoal_write_backend_table()
add_subdirectory(cuda_raw)

if(SHOAL_BUILD_TOOLS)
  add_subdirectory(apps)
  add_subdirectory(cli)
endif()
add_subdirectory(bench)

include(ShoalInstall)
shoal_print_summary()

if(SHOAL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
