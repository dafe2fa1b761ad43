shoal_add_objects(shoal_engine
  SOURCES binding/binding.cpp host_calls/host_objective.cpp host_calls/journal.cpp host_calls/host_constraints.cpp
    binding/members.cpp binding/execution_context.cpp binding/probing.cpp host_calls/waiting_points.cpp binding/workspace.cpp
    run/answers.cpp run/optimizer.cpp engine/bursts.cpp engine/rank_group.cpp engine/engine.cpp engine/engine_budget.cpp engine/engine_split.cpp
    engine/engine_result.cpp engine/engine_rewind.cpp engine/engine_state.cpp run/run.cpp engine/snapshot.cpp
    run/summary.cpp run/trace.cpp
    formula/memo.cpp generators/generators.cpp generators/word_table.cpp
    planning/parameters.cpp planning/plan.cpp planning/search_box.cpp planning/settings.cpp planning/topology.cpp)
target_include_directories(shoal_engine PRIVATE .)
shoal_compile_together(shoal_engine)
# Nothing here runs more than once a burst.
target_compile_options(shoal_engine PRIVATE $<$<CONFIG:Release>:-O2>)

find_package(Threads REQUIRED)
shoal_add_objects(shoal_series
  SOURCES series/concurrency.cpp series/parallel_series.cpp series/run_group.cpp series/run_series.cpp
    series/serial_series.cpp
  LIBRARIES Threads::Threads)
target_include_directories(shoal_series PRIVATE .)
shoal_compile_together(shoal_series)
target_compile_options(shoal_series PRIVATE $<$<CONFIG:Release>:-O2>)

shoal_add_objects(shoal_steering
  SOURCES methods/axis_search.cpp methods/local/finite_differences.cpp methods/local/line_search.cpp methods/local/local_search.cpp
    methods/population_search.cpp methods/local/quadratic_program.cpp methods/local/quasi_newton.cpp
    steering/auto/auto_strategy.cpp steering/named_strategy.cpp steering/point_cache.cpp steering/round_evaluator.cpp
    steering/auto/schedule.cpp steering/search_space.cpp steering/steered_search.cpp steering/steered_state.cpp
    steering/auto/stages.cpp steering/auto/step.cpp steering/auto/turn.cpp)
target_include_directories(shoal_steering PRIVATE .)
shoal_compile_together(shoal_steering)
target_compile_options(shoal_steering PRIVATE $<$<CONFIG:Release>:-O2>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(shoal_steering PRIVATE -fvect-cost-model=dynamic)
endif()

if(SHOAL_HAVE_CUDA)
  find_path(SHOAL_CURAND_INCLUDE_DIR curand_mtgp32_host.h HINTS ${CUDAToolkit_INCLUDE_DIRS})
  mark_as_advanced(SHOAL_CURAND_INCLUDE_DIR)
endif()
if(SHOAL_HAVE_CUDA AND SHOAL_CURAND_INCLUDE_DIR)
  shoal_add_objects(shoal_curand SOURCES generators/curand_generators.cpp)
  target_include_directories(shoal_curand SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS} "${SHOAL_CURAND_INCLUDE_DIR}/cccl")
  target_include_directories(shoal_curand PRIVATE .)
  shoal_add_objects(shoal_curand_device SOURCES generators/device_generators.cu LIBRARIES CUDA::cudart_static)
  shoal_configure_cuda_target(shoal_curand_device)
  target_include_directories(shoal_curand_device SYSTEM PRIVATE "${SHOAL_CURAND_INCLUDE_DIR}")
  target_compile_definitions(shoal_engine PRIVATE SHOAL_HAS_CURAND)
  shoal_summary("cuRAND's generators" "yes")
else()
  shoal_summary("cuRAND's generators" "no: they need the CUDA toolkit")
endif()
