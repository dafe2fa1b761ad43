# Fails if code compiled for one instruction set defines a function that other objects may define too: the linker could
# then put it on the portable path. This covers AVX-512, which qemu-user cannot run.
execute_process(COMMAND ${NM} --demangle --defined-only --extern-only ${OBJECTS}
  OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [TW] [^\n]+" functions "${symbols}")
if(NOT functions)
  message(FATAL_ERROR "found no functions in ${OBJECTS}")
endif()
list(FILTER functions EXCLUDE REGEX "shoal::detail::${ISA}::|__clang_call_terminate")
if(functions)
  message(FATAL_ERROR "these are compiled for ${ISA} under names that other objects share: ${functions}")
endif()
