if(NOT SHOAL_WITH_THRUST)
  shoal_missing_backend(thrust gpu "SHOAL_WITH_THRUST is off")
  shoal_missing_backend(thrust cpu "SHOAL_WITH_THRUST is off")
  return()
endif()

# Each system's Thrust is wrapped in a namespace of its own, apart from the other's and from that of a user's program.
if(SHOAL_HAVE_CUDA)
  shoal_add_part(shoal_thrust_gpu SOURCES src/backend.cu LIBRARIES CUDA::cudart_static)
  shoal_configure_cuda_target(shoal_thrust_gpu)
  shoal_need_item_backend()
  target_compile_definitions(shoal_thrust_gpu PRIVATE
    SHOAL_TARGET=thrust_gpu THRUST_CUB_WRAPPED_NAMESPACE=shoal_thrust_gpu THRUST_FORCE_32_BIT_OFFSET_TYPE)
  # Thrust's kernels state no bound, and at 255 registers a multiprocessor would hold only one of their blocks.
  target_compile_options(shoal_thrust_gpu PRIVATE --maxrregcount=128)
  shoal_register_backend(thrust gpu thrust_gpu_backend "yes: ${SHOAL_CUDA_STATE}")
else()
  shoal_missing_backend(thrust gpu "${SHOAL_CUDA_STATE}")
endif()

find_package(OpenMP QUIET COMPONENTS CXX)
find_path(SHOAL_THRUST_INCLUDE_DIR thrust/version.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATHS /usr/local/cuda/include
  PATH_SUFFIXES cccl DOC "The folder that holds thrust/, for the CPU build")
if(NOT OpenMP_CXX_FOUND)
  shoal_missing_backend(thrust cpu "the compiler has no OpenMP")
  return()
elseif(NOT EXISTS "${SHOAL_THRUST_INCLUDE_DIR}/thrust/version.h")
  shoal_missing_backend(thrust cpu "Thrust was not found (Debian: libthrust-dev; or set SHOAL_THRUST_INCLUDE_DIR)")
  return()
endif()

file(STRINGS "${SHOAL_THRUST_INCLUDE_DIR}/thrust/version.h" number REGEX "^#define THRUST_VERSION [0-9]+")
string(REGEX MATCH "[0-9]+" number "${number}")
math(EXPR major "${number} / 100000")
math(EXPR minor "${number} / 100 % 1000")
if("${major}.${minor}" VERSION_LESS 1.17)
  shoal_missing_backend(thrust cpu "Thrust ${major}.${minor} is too old (it takes 1.17 or later)")
  return()
endif()

shoal_add_part(shoal_thrust_cpu SOURCES src/backend.cpp LIBRARIES OpenMP::OpenMP_CXX)
shoal_need_item_backend()
target_include_directories(shoal_thrust_cpu SYSTEM PRIVATE "${SHOAL_THRUST_INCLUDE_DIR}")
target_compile_definitions(shoal_thrust_cpu PRIVATE
  THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_OMP THRUST_WRAPPED_NAMESPACE=shoal_thrust_cpu)
target_compile_options(shoal_thrust_cpu PRIVATE $<$<CONFIG:Release>:-O2>)
if(SHOAL_SANITIZE)
  # Thrust's device_reference picks its system by a reference to a null pointer, which it never follows.
  target_compile_options(shoal_thrust_cpu PRIVATE -fno-sanitize=null)
endif()
shoal_register_backend(thrust cpu thrust_cpu_backend "yes: Thrust ${major}.${minor}, OpenMP system")
