shoal_add_headers()

if(NOT SHOAL_WITH_EMULATOR)
  shoal_summary("CUDA emulator" "no: SHOAL_WITH_EMULATOR is off")
  return()
endif()
set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.61 CONFIG QUIET COMPONENTS context)
if(NOT Boost_FOUND)
  shoal_summary("CUDA emulator" "no: Boost.Context was not found (Debian: libboost-context-dev)")
  return()
endif()
shoal_summary("CUDA emulator" "yes")

# What turns CUDA source into code for the emulator.
add_library(shoal_emulated_cuda INTERFACE)
target_include_directories(shoal_emulated_cuda INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(shoal_emulated_cuda INTERFACE SHOAL_TARGET=emulated SHOAL_CHECKED_MEMORY)

shoal_add_part(shoal_emulator LIBRARIES Boost::context SOURCES
  emulator/fiber.cpp emulator/grid.cpp emulator/memory.cpp emulator/runtime.cpp emulator/traffic.cpp emulator/watch.cpp)
