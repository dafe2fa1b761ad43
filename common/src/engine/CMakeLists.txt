shoal_add_part(shoal_engine
  SOURCES binding.cpp crew.cpp engine.cpp engine_state.cpp generators.cpp host_objective.cpp parameters.cpp plan.cpp
    player.cpp probing.cpp run.cpp search_box.cpp settings.cpp topology.cpp trace.cpp workspace.cpp
  LIBRARIES ${CMAKE_DL_LIBS})
# Nothing here runs more than once a batch.
target_compile_options(shoal_engine PRIVATE $<$<CONFIG:Release>:-O2>)
set_source_files_properties(generators.cpp PROPERTIES COMPILE_DEFINITIONS SHOAL_CURAND_FOLDER="${CUDAToolkit_LIBRARY_DIR}")
