if(NOT SHOAL_WITH_EMULATOR)
  set(SHOAL_NO_EMULATOR "SHOAL_WITH_EMULATOR is off" CACHE INTERNAL "")
  return()
endif()
if(SHOAL_QUICK AND SHOAL_HAVE_CUDA)
  set(SHOAL_NO_EMULATOR "it is a quick build, in which nvcc's code runs in its place (scripts/test builds both)" CACHE INTERNAL "")
  return()
endif()
set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.61 CONFIG QUIET COMPONENTS context)
if(NOT Boost_FOUND)
  set(SHOAL_NO_EMULATOR "Boost.Context was not found (Debian: libboost-context-dev)" CACHE INTERNAL "")
  return()
endif()

shoal_add_objects(shoal_emulator SOURCES fiber.cpp grid.cpp memory.cpp runtime.cpp traffic.cpp watch.cpp
  LIBRARIES Boost::context)
shoal_compile_together(shoal_emulator)

# What turns CUDA source into code for the emulator.
add_library(shoal_emulated_cuda INTERFACE)
target_include_directories(shoal_emulated_cuda INTERFACE ..)
target_compile_definitions(shoal_emulated_cuda INTERFACE SHOAL_TARGET=emulated SHOAL_CHECKED_MEMORY SHOAL_FOR_CHECKING)
