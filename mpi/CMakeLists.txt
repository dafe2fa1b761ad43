include(GNUInstallDirs)
shoal_add_objects(shoal_launcher SOURCES src/launcher.cpp LIBRARIES ${CMAKE_DL_LIBS} INTO shoal shoal_cpu)

if(SHOAL_WITH_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI 3.0 QUIET COMPONENTS CXX)
  set(missing "MPI was not found (Debian: libopenmpi-dev)")
elseif(SHOAL_QUICK)
  set(missing "it is a quick build (scripts/test makes the whole)")
else()
  set(missing "SHOAL_WITH_MPI is off")
endif()
if(NOT SHOAL_WITH_MPI OR NOT MPI_CXX_FOUND)
  shoal_summary("MPI" "no: ${missing}")
  target_compile_definitions(shoal_launcher PRIVATE SHOAL_WHY_NO_MPI="${missing}")
  return()
endif()
shoal_summary("MPI" "yes: MPI ${MPI_CXX_VERSION}")

add_library(shoal_mpi_transport OBJECT src/transport.cpp)
shoal_configure_target(shoal_mpi_transport)
target_include_directories(shoal_mpi_transport PUBLIC include)
target_link_libraries(shoal_mpi_transport PUBLIC MPI::MPI_CXX)

# For programs that use MPI themselves.
add_library(shoal_mpi STATIC $<TARGET_OBJECTS:shoal_mpi_transport>)
add_library(shoal::mpi ALIAS shoal_mpi)
target_include_directories(shoal_mpi PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_link_libraries(shoal_mpi PUBLIC shoal MPI::MPI_CXX)

# For all others, loaded only under a launcher. Programs outlive the installation that they were linked against, so
# the number in the name changes whenever class Ranks does.
add_library(shoal_mpi_module MODULE src/world.cpp)
shoal_configure_target(shoal_mpi_module)
target_link_libraries(shoal_mpi_module PRIVATE shoal_mpi_transport)
set_target_properties(shoal_mpi_module PROPERTIES PREFIX "" OUTPUT_NAME shoal_mpi_1 INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(shoal shoal_mpi_module)
add_dependencies(shoal_cpu shoal_mpi_module)

file(RELATIVE_PATH from_command "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}/shoal")
cmake_path(GET CMAKE_INSTALL_BINDIR FILENAME command_folder)
target_compile_definitions(shoal_launcher PRIVATE
  SHOAL_COMMAND_FOLDER="${command_folder}"
  SHOAL_MODULE_NAME="$<TARGET_FILE_NAME:shoal_mpi_module>"
  SHOAL_MODULE_FROM_COMMAND="${from_command}"
  SHOAL_MODULE_AS_BUILT="$<TARGET_FILE_DIR:shoal_mpi_module>"
  SHOAL_MODULE_AS_INSTALLED="${CMAKE_INSTALL_FULL_LIBDIR}/shoal")
