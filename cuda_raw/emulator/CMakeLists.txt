if(NOT SHOAL_WITH_EMULATOR)
  shoal_missing_backend(cuda_raw emulated "SHOAL_WITH_EMULATOR is off")
  return()
endif()
set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.61 CONFIG QUIET COMPONENTS context)
if(NOT Boost_FOUND)
  shoal_missing_backend(cuda_raw emulated "Boost.Context was not found (Debian: libboost-context-dev)")
  return()
endif()

shoal_add_part(shoal_emulator SOURCES fiber.cpp grid.cpp memory.cpp runtime.cpp traffic.cpp watch.cpp
  LIBRARIES Boost::context)
shoal_compile_together(shoal_emulator)

# What turns CUDA source into code for the emulator.
add_library(shoal_emulated_cuda INTERFACE)
target_include_directories(shoal_emulated_cuda INTERFACE ..)
target_compile_definitions(shoal_emulated_cuda INTERFACE SHOAL_TARGET=emulated SHOAL_CHECKED_MEMORY)

set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX)
shoal_add_part(shoal_cuda_raw_emulated SOURCES ${kernel_sources})
target_link_libraries(shoal_cuda_raw_emulated PRIVATE shoal_emulated_cuda)
target_compile_definitions(shoal_cuda_raw_emulated PRIVATE SHOAL_BACKEND_ENTRY=emulated_cuda_raw_backend)
# The time goes into checking accesses, so optimising harder would only slow the build.
target_compile_options(shoal_cuda_raw_emulated PRIVATE -O1)
shoal_register_backend(cuda_raw emulated emulated_cuda_raw_backend "yes")
