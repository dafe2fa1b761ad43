# Gives a target what the thrust and kokkos back ends share, which needs neither library.
function(shoal_use_portable_code target)
  if(NOT TARGET shoal_items)
    shoal_add_part(shoal_items SOURCES "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/item_backend.cpp")
    # On a CPU this form is there to check results, so a quick build matters more than its speed.
    target_compile_options(shoal_items PRIVATE -O1)
    shoal_use_portable_code(shoal_items)
  endif()
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/include")
endfunction()
