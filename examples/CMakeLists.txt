# A project of its own, which uses shoal as yours would:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=<where shoal is installed>
cmake_minimum_required(VERSION 3.25)
project(shoal_examples LANGUAGES CXX)
option(WITH_CUDA "Compile the functor for GPUs too, if there is a CUDA compiler" ON)

if(WITH_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    enable_language(CUDA)
  endif()
endif()

if(NOT TARGET shoal::shoal)
  find_package(shoal 0.1 REQUIRED OPTIONAL_COMPONENTS mpi)
endif()

foreach(example IN ITEMS lambda functor batch ask_tell steering islands)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE shoal::shoal)
endforeach()

# The same program with seq and openmp alone. A project that wants no more says find_package(shoal COMPONENTS cpu).
add_executable(lambda_cpu lambda.cpp)
target_link_libraries(lambda_cpu PRIVATE shoal::cpu)

if(TARGET shoal::mpi)
  add_executable(own_mpi own_mpi.cpp)
  target_link_libraries(own_mpi PRIVATE shoal::mpi)
endif()

if(WITH_CUDA AND CMAKE_CUDA_COMPILER)
  set_source_files_properties(functor.cpp PROPERTIES LANGUAGE CUDA)  # or name the file functor.cu
  target_compile_options(functor PRIVATE -std=c++20)                 # from CMake 3.25.2, CUDA_STANDARD 20 does this
endif()
