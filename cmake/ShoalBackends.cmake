# Each back end's folder says, for each of its devices, whether it was built. The table that the library consults is
# generated from that, so nothing in common/ names a back end.

# `entry` is a function in shoal::detail that returns a BackendEntry; `state` goes in the summary.
function(shoal_register_backend name device entry state)
  set_property(GLOBAL APPEND_STRING PROPERTY SHOAL_BACKEND_DECLARATIONS "BackendEntry ${entry}();\n")
  set_property(GLOBAL APPEND_STRING PROPERTY SHOAL_BACKEND_ROWS "\n      {\"${name}\", Device::${device}, ${entry}, \"\"},")
  shoal_summary("${name} (${device})" "${state}")
endfunction()

# `reason` says what was missing, and what to install.
function(shoal_missing_backend name device reason)
  set_property(GLOBAL APPEND_STRING PROPERTY SHOAL_BACKEND_ROWS
    "\n      {\"${name}\", Device::${device}, nullptr, R\"text(${reason})text\"},")
  shoal_summary("${name} (${device})" "no: ${reason}")
endfunction()

function(shoal_write_backend_table)
  get_property(declarations GLOBAL PROPERTY SHOAL_BACKEND_DECLARATIONS)
  get_property(rows GLOBAL PROPERTY SHOAL_BACKEND_ROWS)
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/backend_table.cpp.in" "${PROJECT_BINARY_DIR}/backend_table.cpp" @ONLY)
  target_sources(shoal PRIVATE "${PROJECT_BINARY_DIR}/backend_table.cpp")
endfunction()
