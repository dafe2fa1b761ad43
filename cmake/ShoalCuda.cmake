# Finds nvcc and the CUDA toolkit. Sets SHOAL_HAVE_CUDA, SHOAL_CUDA_STATE to the version or to why there is none, and
# SHOAL_KERNEL_SAMPLE (common/include/shoal/detail/backends/kernel_sample.hpp).
# Include it from the top folder, where the language has to be enabled.

set(SHOAL_HAVE_CUDA OFF)
set(SHOAL_KERNEL_SAMPLE OFF)
if(NOT SHOAL_WITH_CUDA)
  set(SHOAL_CUDA_STATE "SHOAL_WITH_CUDA is off (turn it on, with CUDA 12 or later installed)")
  return()
endif()

# OFF stands for "not chosen by the user", and keeps CMake from caching a default that would later look like a choice.
if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES OFF)
endif()

# The toolkit's installers leave nvcc off the PATH.
if(NOT DEFINED CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  find_program(SHOAL_NVCC nvcc HINTS ${CUDAToolkit_ROOT} ENV CUDAToolkit_ROOT ENV CUDA_PATH PATHS /usr/local/cuda
    PATH_SUFFIXES bin)
  mark_as_advanced(SHOAL_NVCC)
  if(NOT SHOAL_NVCC)
    set(SHOAL_CUDA_STATE "nvcc was not found (install CUDA 12 or later, or set CMAKE_CUDA_COMPILER)")
    return()
  endif()
  # An old nvcc, or one that rejects the host compiler, must not stop the CPU back ends from being built.
  if(NOT SHOAL_NVCC_TRIED STREQUAL SHOAL_NVCC)
    set(trial "${PROJECT_BINARY_DIR}/CMakeFiles/nvcc_trial.cu")
    file(WRITE "${trial}" "__global__ void trial() {}\n")
    set(host "")
    if(CMAKE_CUDA_HOST_COMPILER)
      set(host -ccbin "${CMAKE_CUDA_HOST_COMPILER}")
    endif()
    execute_process(COMMAND "${SHOAL_NVCC}" ${host} -std=c++20 --ptx "${trial}" -o "${trial}.ptx"
      RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(failed)
      set(SHOAL_CUDA_STATE "${SHOAL_NVCC} cannot compile C++20 (it takes CUDA 12 and a host compiler that it supports)")
      return()
    endif()
    set(SHOAL_NVCC_TRIED "${SHOAL_NVCC}" CACHE INTERNAL "")
  endif()
  set(CMAKE_CUDA_COMPILER "${SHOAL_NVCC}")
endif()

set(CMAKE_CUDA_EXTENSIONS OFF)
enable_language(CUDA)
find_package(CUDAToolkit 12 REQUIRED)
# The archive compiles no CUDA itself, but it holds such objects, and was declared before the language had a default.
set_target_properties(shoal PROPERTIES CUDA_ARCHITECTURES OFF)

if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT SHOAL_FOR_ALL_GPUS AND NOT CMAKE_CUDA_ARCHITECTURES_NATIVE MATCHES "^[0-9]")
  if(SHOAL_CUDA_NEEDS_GPU)
    set(SHOAL_CUDA_STATE "it was built where there was no GPU (to build for one all the same, name it, as with CUDAARCHS=80)")
    return()
  endif()
  set(SHOAL_KERNEL_SAMPLE ${SHOAL_QUICK})
endif()

# With so few kernels most of a file's time would go into its headers, so the listed files become one.
function(shoal_join_if_sampled list)
  if(SHOAL_KERNEL_SAMPLE)
    set(text "")
    foreach(file IN LISTS ${list})
      cmake_path(ABSOLUTE_PATH file)
      string(APPEND text "#include \"${file}\"\n")
    endforeach()
    file(CONFIGURE OUTPUT sample.cu CONTENT "@text@" @ONLY)
    set(${list} "${CMAKE_CURRENT_BINARY_DIR}/sample.cu" PARENT_SCOPE)
  endif()
endfunction()

# CMake learnt this flag of nvcc in 3.25.2.
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()

# ptxas compiles a copy of a called function into each kernel, which spares registers and stack. For files in which many
# kernels call the whole catalogue, that takes several times as long. The option that stops it is missing from ptxas's
# help, so we try it first.
include(CheckCompilerFlag)
check_compiler_flag(CUDA -Xptxas=--cloning=no SHOAL_PTXAS_SHARES_FUNCTIONS)
function(shoal_share_device_functions)
  if(SHOAL_PTXAS_SHARES_FUNCTIONS)
    set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS -Xptxas=--cloning=no)
  endif()
endfunction()

# This level is for the host's side alone, which only launches kernels, and takes a third of the build at -O3.
string(REPLACE "-O3" "-O1" CMAKE_CUDA_FLAGS_RELEASE "${CMAKE_CUDA_FLAGS_RELEASE}")

set(CMAKE_CUDA_RUNTIME_LIBRARY None)  # the objects link CUDA::cudart_static, which also reaches C++-only programs
set(SHOAL_HAVE_CUDA ON)
if(CMAKE_CUDA_ARCHITECTURES)
  string(REPLACE ";" ", " SHOAL_CUDA_STATE "CUDA ${CUDAToolkit_VERSION}, architectures ${CMAKE_CUDA_ARCHITECTURES}")
else()
  # Each architecture costs a run of ptxas, which is most of the build; other GPUs' drivers compile the PTX. The report's
  # time model reads what ptxas says for sm_80, and that code runs on every sm_8x.
  set(SHOAL_CUDA_MACHINE_CODE sm_80)
  if(SHOAL_FOR_ALL_GPUS)
    list(APPEND SHOAL_CUDA_MACHINE_CODE sm_75 sm_90)
  endif()
  execute_process(COMMAND "${CMAKE_CUDA_COMPILER}" --list-gpu-code OUTPUT_VARIABLE known ERROR_QUIET)
  foreach(native IN LISTS CMAKE_CUDA_ARCHITECTURES_NATIVE)
    string(REGEX MATCH "^[0-9]+" native "${native}")
    if(native GREATER_EQUAL 75 AND NOT native MATCHES "^8.$" AND known MATCHES "sm_${native}\n")
      list(APPEND SHOAL_CUDA_MACHINE_CODE sm_${native})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES SHOAL_CUDA_MACHINE_CODE)
  list(SORT SHOAL_CUDA_MACHINE_CODE COMPARE NATURAL)
  list(JOIN SHOAL_CUDA_MACHINE_CODE ", " SHOAL_CUDA_STATE)
  set(SHOAL_CUDA_STATE "CUDA ${CUDAToolkit_VERSION}, ${SHOAL_CUDA_STATE} and PTX")
endif()

# For a target with .cu files, after shoal_configure_target or shoal_add_objects (with CUDA::cudart_static among its
# LIBRARIES). Beside each object file, <object>.ptxas then records its kernels' registers, memory and spills,
# and the object itself carries a digest of that for the interpreter.
# The tests read that record, and the PTX inside the objects, of each OBJECT library configured here.
function(shoal_configure_cuda_target target)
  set(flags -Xcompiler=-Wall,-Wextra,-fno-math-errno -Xptxas=-v -Xfatbin=-compress=false)
  get_target_property(architectures ${target} CUDA_ARCHITECTURES)
  if(NOT architectures)
    # One PTX for all, so that the slow front end runs once.
    list(JOIN SHOAL_CUDA_MACHINE_CODE "," machine_code)
    list(APPEND flags "--generate-code=arch=compute_75,code=[${machine_code},compute_75]")
  endif()
  if(SHOAL_KERNEL_SAMPLE)
    target_compile_definitions(${target} PRIVATE SHOAL_KERNEL_SAMPLE)
  endif()
  if(SHOAL_WERROR)
    list(APPEND flags --Werror=all-warnings -Xcompiler=-Werror)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${flags}>")
  set(launcher sh "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/record_ptxas.sh" "${CMAKE_OBJCOPY}" ${CMAKE_CUDA_COMPILER_LAUNCHER})
  set_target_properties(${target} PROPERTIES CUDA_STANDARD 20 CUDA_STANDARD_REQUIRED ON
    CUDA_COMPILER_LAUNCHER "${launcher}")
  get_target_property(type ${target} TYPE)
  if(type STREQUAL "OBJECT_LIBRARY")
    set_property(GLOBAL APPEND PROPERTY SHOAL_CUDA_TARGETS ${target})
  endif()
endfunction()
