shoal_add_objects(shoal_without_interpreter SOURCES controls.cpp without_cuda.cpp INTO shoal_cpu)
shoal_compile_together(shoal_without_interpreter)
if(NOT SHOAL_HAVE_CUDA)
  target_sources(shoal PRIVATE $<TARGET_OBJECTS:shoal_without_interpreter>)
  return()
endif()

set(entry_point_sources runtime/allocations.cpp runtime/copies.cpp runtime/devices.cpp runtime/errors.cpp
  runtime/graphs.cpp runtime/launches.cpp runtime/registry.cpp runtime/streams.cpp)
find_package(Threads REQUIRED)
shoal_add_objects(shoal_interpreter SOURCES backend.cpp controls.cpp runtime/fat_binary.cpp ${entry_point_sources}
  LIBRARIES CUDA::cudart_static Threads::Threads ${CMAKE_DL_LIBS})
target_compile_options(shoal_interpreter PRIVATE $<$<CONFIG:Release>:-O1>)
shoal_add_objects(shoal_interpreter_machine SOURCES
  ptx/block_order.cpp ptx/builder.cpp ptx/decode.cpp ptx/module.cpp ptx/registers.cpp ptx/syntax.cpp ptx/tokens.cpp
  machine/call_tree.cpp machine/grid.cpp machine/meeting.cpp machine/memory.cpp machine/warp.cpp)
shoal_add_objects(shoal_interpreter_instructions SOURCES instructions/access.cpp instructions/bits.cpp
  instructions/collectives.cpp instructions/floats.cpp instructions/integer.cpp instructions/moves.cpp)

shoal_compile_together(shoal_interpreter)
foreach(target IN ITEMS shoal_interpreter_machine shoal_interpreter_instructions)
  shoal_compile_together(${target})
  # A register holds whatever type was last written to it. Unoptimised or sanitized, the loops over lanes would be too
  # slow for the tests; they check each of a kernel's accesses themselves.
  target_compile_options(${target} PRIVATE -O2 -fopenmp-simd -fno-strict-aliasing -fno-trapping-math -fno-sanitize=all)
endforeach()
target_compile_options(shoal_interpreter_instructions PRIVATE -O3)

# Every program that links the library sends its calls of these entry points to runtime/, whichever object makes them.
set(linker_options "")
foreach(source IN LISTS entry_point_sources)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(READ ${source} text)
  string(REGEX MATCHALL "\nSHOAL_[A-Z_]+[(](\"[A-Za-z]+\", )?[A-Za-z0-9_]+" names "${text}")
  list(TRANSFORM names REPLACE ".*[( ]" "")
  if(CUDAToolkit_VERSION_MAJOR LESS 13)
    list(TRANSFORM names REPLACE "^cudaGetDeviceProperties$" "\\0_v2")
  endif()
  # The file must be linked even if only archives that come later, such as Kokkos's, call it.
  list(GET names 0 first)
  list(TRANSFORM names PREPEND "--wrap=")
  list(APPEND linker_options --undefined=__wrap_${first} ${names})
endforeach()
list(JOIN linker_options "," linker_options)
target_link_options(shoal INTERFACE "LINKER:${linker_options}")
