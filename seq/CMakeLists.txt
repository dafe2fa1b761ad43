shoal_add_headers()

shoal_add_objects(shoal_seq SOURCES src/backend.cpp)
shoal_register_backend(seq cpu seq_backend "yes")

# The tile kernels, once for each instruction set. They are optimised in every build type: a copy of a standard
# library function left behind by an unoptimised build could carry AVX code onto the portable path.
function(shoal_add_instruction_set name vector_bytes)
  shoal_add_objects(shoal_tiles_${name} SOURCES src/tiles/tile.cpp src/tiles/tile_draws.cpp src/tiles/tile_evaluate.cpp
    src/tiles/tile_order.cpp src/tiles/tile_programs.cpp src/algorithms/tile_flight.cpp src/algorithms/tile_revision.cpp
    src/formulas/revised_formulas.cpp src/formulas/tile_formulas.cpp)
  target_include_directories(shoal_tiles_${name} PRIVATE src)
  target_compile_definitions(shoal_tiles_${name} PRIVATE
    SHOAL_TARGET=${name} SHOAL_ISA_NAME="${name}" SHOAL_VECTOR_BYTES=${vector_bytes})
  if(SHOAL_SANITIZE)
    target_compile_options(shoal_tiles_${name} PRIVATE -O1 -DSHOAL_FOR_CHECKING ${ARGN})
  else()
    target_compile_options(shoal_tiles_${name} PRIVATE -O2 ${ARGN})
  endif()
endfunction()

shoal_add_objects(shoal_host SOURCES src/host_backend.cpp src/instruction_sets.cpp src/thread_placement.cpp src/serial_traversal.cpp)
shoal_compile_together(shoal_host)

shoal_add_instruction_set(scalar 0)
set(instruction_sets scalar)

if(SHOAL_WITH_AVX AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(avx2_flags -mavx2 -mfma -mbmi2)
  shoal_add_instruction_set(avx2 32 ${avx2_flags})
  target_compile_definitions(shoal_host PRIVATE SHOAL_HAS_X86_KERNELS)
  list(APPEND instruction_sets avx2)

  if(SHOAL_SIMULATE_AVX512)
    shoal_add_instruction_set(avx512_simulated 64 ${avx2_flags} -DSHOAL_SIMULATE_AVX512 -Wno-psabi)
    target_compile_definitions(shoal_host PRIVATE SHOAL_HAS_SIMULATED_AVX512)
    list(APPEND instruction_sets avx512_simulated)
  else()
    shoal_add_instruction_set(avx512 64 ${avx2_flags} -mavx512f -mavx512dq -mavx512bw -mavx512vl)
    list(APPEND instruction_sets avx512)
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  shoal_add_instruction_set(neon 16)
  target_compile_definitions(shoal_host PRIVATE SHOAL_HAS_NEON_KERNELS)
  list(APPEND instruction_sets neon)
endif()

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
