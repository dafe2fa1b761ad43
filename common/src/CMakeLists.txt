# Nothing here runs once a coordinate, which is the kernels' work, so -O2 is enough.
function(shoal_add_core target)
  shoal_add_objects(${target} SOURCES ${ARGN} LIBRARIES Threads::Threads INTO shoal shoal_cpu)
  target_include_directories(${target} PRIVATE .)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
  shoal_compile_together(${target})
endfunction()
find_package(Threads REQUIRED)

shoal_add_core(shoal_problems
  backends/backend_choice.cpp backends/team_plan.cpp
  formula/builder.cpp formula/formula.cpp formula/parser.cpp formula/scanner.cpp
  problems/builtin.cpp problems/cec2022.cpp problems/checks.cpp problems/number_file.cpp problems/problem.cpp
  problems/recipe.cpp problems/seeded_stream.cpp
  storage/checkpoint.cpp storage/checkpoint_file.cpp storage/checksum.cpp storage/kept_files.cpp
  storage/replacing_file.cpp
  text/json.cpp text/names.cpp text/text.cpp)
target_compile_definitions(shoal_problems PRIVATE SHOAL_VERSION="${PROJECT_VERSION}")

shoal_add_core(shoal_engine
  binding/binding.cpp binding/execution_context.cpp binding/members.cpp binding/probing.cpp binding/workspace.cpp
  engine/bursts.cpp engine/engine.cpp engine/engine_budget.cpp engine/engine_result.cpp engine/engine_rewind.cpp
  engine/engine_split.cpp engine/engine_state.cpp engine/rank_group.cpp engine/snapshot.cpp
  formula/memo.cpp generators/generators.cpp generators/word_table.cpp
  host_calls/host_constraints.cpp host_calls/host_objective.cpp host_calls/journal.cpp host_calls/waiting_points.cpp
  planning/parameters.cpp planning/plan.cpp planning/search_box.cpp planning/settings.cpp planning/topology.cpp
  run/answers.cpp run/optimizer.cpp run/run.cpp run/summary.cpp run/trace.cpp
  series/concurrency.cpp series/parallel_series.cpp series/run_group.cpp series/run_series.cpp
  series/serial_series.cpp)

shoal_add_core(shoal_steering
  methods/axis_search.cpp methods/population_search.cpp
  methods/local/finite_differences.cpp methods/local/line_search.cpp methods/local/local_search.cpp
  methods/local/quadratic_program.cpp methods/local/quasi_newton.cpp
  steering/named_strategy.cpp steering/point_cache.cpp steering/round_evaluator.cpp steering/search_space.cpp
  steering/steered_search.cpp steering/steered_state.cpp
  steering/auto/auto_strategy.cpp steering/auto/schedule.cpp steering/auto/stages.cpp steering/auto/step.cpp
  steering/auto/turn.cpp)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(shoal_steering PRIVATE -fvect-cost-model=dynamic)
endif()

set(without_curand shoal_cpu)
if(SHOAL_HAVE_CUDA)
  find_path(SHOAL_CURAND_INCLUDE_DIR curand_mtgp32_host.h HINTS ${CUDAToolkit_INCLUDE_DIRS})
  mark_as_advanced(SHOAL_CURAND_INCLUDE_DIR)
endif()
if(SHOAL_HAVE_CUDA AND SHOAL_CURAND_INCLUDE_DIR AND NOT SHOAL_QUICK)
  shoal_add_objects(shoal_curand SOURCES generators/curand_generators.cpp)
  target_include_directories(shoal_curand SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS} "${SHOAL_CURAND_INCLUDE_DIR}/cccl")
  target_include_directories(shoal_curand PRIVATE .)
  shoal_add_objects(shoal_curand_device SOURCES generators/device_generators.cu LIBRARIES CUDA::cudart_static)
  shoal_configure_cuda_target(shoal_curand_device)
  target_include_directories(shoal_curand_device SYSTEM PRIVATE "${SHOAL_CURAND_INCLUDE_DIR}")
  shoal_summary("cuRAND's generators" "yes")
else()
  list(APPEND without_curand shoal)
  shoal_summary("cuRAND's generators" "no: they need a whole build with the CUDA toolkit")
endif()
shoal_add_objects(shoal_without_curand SOURCES generators/without_curand.cpp INTO ${without_curand})
