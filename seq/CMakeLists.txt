shoal_add_headers()

shoal_add_objects(shoal_host SOURCES src/backend.cpp src/host_backend.cpp src/instruction_sets.cpp
  src/serial_traversal.cpp src/thread_placement.cpp INTO shoal shoal_cpu)
shoal_compile_together(shoal_host)
shoal_register_backend(seq cpu seq_backend "yes")

# The tile kernels, once for each instruction set. They are optimised in every build type: a copy of a standard
# library function left behind by an unoptimised build could carry AVX code onto the portable path.
function(shoal_add_instruction_set name vector_bytes)
  shoal_add_objects(shoal_tiles_${name} SOURCES src/tiles/tile.cpp src/tiles/tile_draws.cpp src/tiles/tile_evaluate.cpp
    src/tiles/tile_order.cpp src/tiles/tile_programs.cpp src/algorithms/tile_flight.cpp src/algorithms/tile_revision.cpp
    src/formulas/revised_formulas.cpp src/formulas/tile_formulas.cpp INTO shoal shoal_cpu)
  target_include_directories(shoal_tiles_${name} PRIVATE src)
  target_compile_definitions(shoal_tiles_${name} PRIVATE
    SHOAL_TARGET=${name} SHOAL_ISA_NAME="${name}" SHOAL_VECTOR_BYTES=${vector_bytes})
  if(SHOAL_SANITIZE)
    target_compile_options(shoal_tiles_${name} PRIVATE -O1 -DSHOAL_FOR_CHECKING ${ARGN})
  else()
    target_compile_options(shoal_tiles_${name} PRIVATE -O2 ${ARGN})
  endif()
endfunction()

set(scalar 0)
set(neon 16)
set(avx2 32 -mavx2 -mfma -mbmi2)
set(avx512 64 -mavx2 -mfma -mbmi2 -mavx512f -mavx512dq -mavx512bw -mavx512vl)
set(avx512_simulated 64 -mavx2 -mfma -mbmi2 -DSHOAL_SIMULATE_AVX512 -Wno-psabi)

set(instruction_sets scalar)
if(SHOAL_WITH_AVX AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  if(SHOAL_QUICK)
    execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -march=native -dM -E -x c++ /dev/null OUTPUT_VARIABLE native ERROR_QUIET)
    if(native MATCHES "__AVX512VL__" AND native MATCHES "__AVX512DQ__" AND native MATCHES "__AVX512BW__")
      list(APPEND instruction_sets avx512)
    elseif(native MATCHES "__AVX2__" AND native MATCHES "__FMA__" AND native MATCHES "__BMI2__")
      list(APPEND instruction_sets avx2)
    endif()
  elseif(SHOAL_SIMULATE_AVX512)
    list(APPEND instruction_sets avx2 avx512_simulated)
  else()
    list(APPEND instruction_sets avx2 avx512)
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  list(APPEND instruction_sets neon)
endif()
if(SHOAL_QUICK)
  list(GET instruction_sets -1 instruction_sets)
endif()

foreach(name IN LISTS instruction_sets)
  shoal_add_instruction_set(${name} ${${name}})
  string(TOUPPER ${name} macro)
  target_compile_definitions(shoal_host PRIVATE SHOAL_HAS_${macro})
endforeach()
list(JOIN instruction_sets " " names)
target_compile_definitions(shoal_host PRIVATE SHOAL_INSTRUCTION_SETS="${names}"
  SHOAL_WITH_OWN_FORMS=$<BOOL:${SHOAL_WITH_OWN_FORMS}>)
list(JOIN instruction_sets ", " instruction_sets)
shoal_summary("instruction sets" "${instruction_sets}")

# For a target with the own form of thrust or kokkos on a CPU, whose loops the compiler is to vectorise. No flag here
# changes a result. AVX2 is asked for function by function, since those libraries' headers have code that must stay
# portable, some of which runs before main.
function(shoal_vectorise target)
  target_compile_definitions(${target} PRIVATE SHOAL_TARGET=${target} SHOAL_ROW_MAJOR=1)
  target_compile_options(${target} PRIVATE -fno-trapping-math)
  if(SHOAL_SANITIZE)
    target_compile_options(${target} PRIVATE -Og -DSHOAL_FOR_CHECKING)
  elseif(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # The parts of -O3 that matter here. All of it takes several times as long.
    target_compile_options(${target} PRIVATE -O2 -fvect-cost-model=dynamic -funswitch-loops --param=max-unswitch-insns=120
      --param=vect-max-version-for-alias-checks=40 --param=vect-epilogues-nomask=0)
    # g++ would otherwise leave clones of some loops outside the functions that take the vector instructions.
    target_compile_options(${target} PRIVATE -fno-ipa-icf -fno-ipa-sra -fno-partial-inlining)
  else()
    target_compile_options(${target} PRIVATE -O2)
  endif()
  if(TARGET shoal_tiles_avx2 AND NOT SHOAL_SANITIZE)
    target_compile_definitions(${target} PRIVATE SHOAL_AVX2_FUNCTIONS)
  endif()
endfunction()
