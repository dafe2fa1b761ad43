# Compiles against a Kokkos for CUDA as our other CUDA code is compiled. Kokkos's own targets would send every compile
# and link through nvcc_wrapper, and pass -arch=sm_80 on to the link of any g++ project that uses an installed shoal.
# Find Kokkos with OPTIONAL_COMPONENTS separable_compilation, which leaves the project's compiler alone.

# Appends to `result` the files and plain libraries behind an imported target. Of CUDA's we link the static runtime,
# and find the driver when it is needed, so that a program starts without one.
function(shoal_libraries_behind target result)
  if(target MATCHES "^CUDA::")
    return()
  elseif(NOT TARGET ${target} OR target MATCHES "^(OpenMP|Threads)::")
    list(APPEND ${result} ${target})
  else()
    get_target_property(type ${target} TYPE)
    if(NOT type STREQUAL "INTERFACE_LIBRARY")
      get_target_property(file ${target} LOCATION)
      list(APPEND ${result} "${file}")
    endif()
    get_property(inner TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
    list(TRANSFORM inner REPLACE "^\\$<LINK_ONLY:(.*)>$" "\\1")
    foreach(library IN LISTS inner)
      shoal_libraries_behind(${library} ${result})
    endforeach()
  endif()
  set(${result} ${${result}} PARENT_SCOPE)
endfunction()

# shoal_add_kokkos_cuda_objects(<target> SOURCES ...): like shoal_add_objects. Needs SHOAL_HAVE_CUDA.
function(shoal_add_kokkos_cuda_objects target)
  cmake_parse_arguments(ARG "" "" "SOURCES" ${ARGN})
  set(libraries "")
  foreach(library IN ITEMS Kokkos::kokkoscontainers Kokkos::kokkoscore)
    shoal_libraries_behind(${library} libraries)
  endforeach()
  list(REMOVE_DUPLICATES libraries)
  shoal_add_objects(${target} SOURCES ${ARG_SOURCES} LIBRARIES ${libraries} CUDA::cudart_static)
  set_source_files_properties(${ARG_SOURCES} PROPERTIES LANGUAGE CUDA)

  # Kokkos is built for one architecture, and its headers assume that one.
  get_target_property(options Kokkos::kokkoscore INTERFACE_COMPILE_OPTIONS)
  if(NOT options MATCHES "arch=sm_([0-9]+)")
    message(FATAL_ERROR "The Kokkos in ${Kokkos_DIR} names no CUDA architecture. Build it with one of Kokkos_ARCH_*")
  endif()
  set(architecture ${CMAKE_MATCH_1})
  if(CMAKE_CUDA_ARCHITECTURES MATCHES "^[0-9]+-virtual$")
    string(APPEND architecture -virtual)
  endif()
  set_target_properties(${target} PROPERTIES CUDA_ARCHITECTURES ${architecture})
  shoal_configure_cuda_target(${target})

  get_target_property(headers Kokkos::kokkoscore INTERFACE_INCLUDE_DIRECTORIES)
  target_include_directories(${target} SYSTEM PRIVATE ${headers})
  target_compile_options(${target} PRIVATE --extended-lambda)
  if("CUDA_CONSTEXPR" IN_LIST Kokkos_OPTIONS)
    target_compile_options(${target} PRIVATE --expt-relaxed-constexpr)
  endif()
  if("OPENMP" IN_LIST Kokkos_DEVICES)
    target_compile_options(${target} PRIVATE -Xcompiler=-fopenmp)
  endif()
endfunction()
