# A program that takes its ranks from the launcher, as users' programs do, and does not link MPI.
add_executable(launched_program launched_program.cpp)
shoal_configure_target(launched_program)
target_link_libraries(launched_program PRIVATE shoal)

function(add_launch_test name)
  add_test(NAME mpi.${name} COMMAND sh "${CMAKE_CURRENT_SOURCE_DIR}/launches.sh" ${name} ${ARGN})
  set_tests_properties(mpi.${name} PROPERTIES TIMEOUT 300 ENVIRONMENT "${environment}")
endfunction()

add_launch_test(alone $<TARGET_FILE:launched_program>)
if(NOT TARGET shoal_mpi)
  add_launch_test(not_built $<TARGET_FILE:launched_program>)
  return()
endif()

# Open MPI's settings for ranks on this machine alone, perhaps as root and on fewer cores than ranks. Its libraries
# leak on purpose.
set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_odls_base_sigkill_timeout=0
  OMP_WAIT_POLICY=passive ASAN_OPTIONS=detect_leaks=0)
set_property(GLOBAL PROPERTY SHOAL_MPI_TEST_ENVIRONMENT ${environment})

add_executable(test_mpi ranks_test.cpp)
shoal_configure_target(test_mpi)
target_include_directories(test_mpi PRIVATE "${PROJECT_SOURCE_DIR}/mpi/src")
target_link_libraries(test_mpi PRIVATE shoal_test_main shoal::mpi)
target_compile_options(test_mpi PRIVATE -O0)
add_test(NAME mpi.ranks COMMAND "${MPIEXEC_EXECUTABLE}" -n 4 $<TARGET_FILE:test_mpi> --abort --order decl --reporter compact)
set_tests_properties(mpi.ranks PROPERTIES TIMEOUT 300 ENVIRONMENT "${environment}")

add_launch_test(library $<TARGET_FILE:launched_program> "${MPIEXEC_EXECUTABLE}")
if(TARGET shoal_cli)
  add_launch_test(command $<TARGET_FILE:shoal_command> "${MPIEXEC_EXECUTABLE}")
endif()
if(TARGET shoal_bench_ranks)
  add_test(NAME mpi.bench COMMAND "${MPIEXEC_EXECUTABLE}" -n 2 $<TARGET_FILE:shoal_bench_ranks> 4)
  set_tests_properties(mpi.bench PROPERTIES TIMEOUT 300 ENVIRONMENT "${environment}")
endif()
