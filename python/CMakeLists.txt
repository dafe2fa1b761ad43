# The extension module shoal._core. In the build folder, python/ is then a complete package to put on PYTHONPATH.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(shoal_python NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN shoal
  src/arrays.cpp src/c_function.cpp src/module.cpp src/runs.cpp src/search.cpp src/translation.cpp)
shoal_configure_target(shoal_python)
shoal_compile_together(shoal_python)
target_compile_options(shoal_python PRIVATE $<$<CONFIG:Release>:-O2>)
target_link_libraries(shoal_python PRIVATE shoal)
# Another module in the process may hold its own Thrust, CUDA runtime or shoal.
target_link_options(shoal_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
if(TARGET shoal_openmp OR TARGET shoal_thrust_cpu)
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  target_link_libraries(shoal_python PRIVATE OpenMP::OpenMP_CXX)
endif()

set(package "${CMAKE_CURRENT_BINARY_DIR}/shoal")
set_target_properties(shoal_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}"
  INSTALL_RPATH_USE_LINK_PATH ON)
shoal_summary("Python" "yes: ${Python_VERSION}")

if(SKBUILD)
  include(wheel.cmake)
  return()
endif()
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/shoal" shoal/*.py shoal/*.pyi shoal/py.typed)
foreach(file IN LISTS files)
  cmake_path(GET file PARENT_PATH folder)
  file(MAKE_DIRECTORY "${package}/${folder}")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/shoal/${file}" "${package}/${file}" SYMBOLIC)
endforeach()
set_property(GLOBAL PROPERTY SHOAL_PYTHON "${Python_EXECUTABLE}")
