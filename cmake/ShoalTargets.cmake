# The two libraries, and the helpers with which each folder adds to them.

# Every back end that was found.
add_library(shoal STATIC)
add_library(shoal::shoal ALIAS shoal)

# The same objects for seq and openmp alone.
add_library(shoal_cpu STATIC)
add_library(shoal::cpu ALIAS shoal_cpu)

# What any code that includes our headers needs: C++20, and no fusing of a * b + c, which would change the bits.
add_library(shoal_headers INTERFACE)
target_compile_features(shoal_headers INTERFACE cxx_std_20)
target_compile_options(shoal_headers INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>"
  "$<$<COMPILE_LANGUAGE:CUDA>:--fmad=false;-Xcompiler=-ffp-contract=off>")

# Gives one of our own targets the project's warnings and sanitizers.
function(shoal_configure_target target)
  set(flags -Wall -Wextra -Wshadow -fno-math-errno)
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    list(REMOVE_ITEM flags -Wshadow)  # clang's also counts the members of an enclosing class, which are out of reach
  endif()
  if(SHOAL_WERROR)
    list(APPEND flags -Werror)
  endif()
  if(SHOAL_SANITIZE)
    list(APPEND flags -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    # Checking every small struct of the inlined kernels would take minutes a file to compile; their arrays stay checked.
    if(target MATCHES "^shoal_(tiles_|thrust_own|kokkos_own|cuda_raw_emulated)")
      list(APPEND flags -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,object-size,pointer-overflow)
    endif()
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
  target_link_libraries(${target} PUBLIC shoal_headers)
endfunction()

# Compiles a target's files as one. Most of a small file's time goes into the headers that its neighbours include too.
function(shoal_compile_together target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SHOAL_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# Notes what users of an installed library must link (ShoalInstall.cmake). Our own interface targets are not
# installed, so their libraries stand in for them.
function(shoal_note_installed_links archive)
  foreach(library IN LISTS ARGN)
    if(TARGET ${library} AND NOT library MATCHES "::")
      get_property(inner TARGET ${library} PROPERTY INTERFACE_LINK_LIBRARIES)
      shoal_note_installed_links(${archive} ${inner})
    else()
      set_property(TARGET ${archive} APPEND PROPERTY SHOAL_INSTALLED_LINKS ${library})
    endif()
  endforeach()
endfunction()

# shoal_add_objects(<target> SOURCES ... [LIBRARIES ...] [INTO <archive>...]): object files for shoal, or for those of
# shoal and shoal_cpu that INTO names.
function(shoal_add_objects target)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES;INTO" ${ARGN})
  if(NOT ARG_INTO)
    set(ARG_INTO shoal)
  endif()
  add_library(${target} OBJECT ${ARG_SOURCES})
  shoal_configure_target(${target})
  target_link_libraries(${target} PRIVATE ${ARG_LIBRARIES})
  list(TRANSFORM ARG_LIBRARIES REPLACE ".+" "$<BUILD_INTERFACE:$<LINK_ONLY:\\0>>" OUTPUT_VARIABLE links)
  foreach(archive IN LISTS ARG_INTO)
    target_sources(${archive} PRIVATE $<TARGET_OBJECTS:${target}>)
    target_link_libraries(${archive} INTERFACE ${links})
    shoal_note_installed_links(${archive} ${ARG_LIBRARIES})
  endforeach()
endfunction()

# Puts the calling folder's include/ on the path of everything that uses the library.
function(shoal_add_headers)
  target_include_directories(shoal_headers INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
  set_property(GLOBAL APPEND PROPERTY SHOAL_HEADER_FOLDERS "${CMAKE_CURRENT_SOURCE_DIR}/include")
endfunction()

# Adds a line to the summary, such as shoal_summary("kokkos" "yes: 4.6.1, OpenMP").
function(shoal_summary part state)
  set_property(GLOBAL APPEND_STRING PROPERTY SHOAL_SUMMARY "\n     ${part}: ${state}")
endfunction()

function(shoal_print_summary)
  get_property(summary GLOBAL PROPERTY SHOAL_SUMMARY)
  message(STATUS "shoal ${PROJECT_VERSION} will be built with:${summary}")
endfunction()

shoal_configure_target(shoal)
shoal_configure_target(shoal_cpu)
