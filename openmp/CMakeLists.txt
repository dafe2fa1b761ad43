if(NOT SHOAL_WITH_OPENMP)
  shoal_missing_backend(openmp cpu "SHOAL_WITH_OPENMP is off")
  return()
endif()
find_package(OpenMP QUIET COMPONENTS CXX)
if(NOT OpenMP_CXX_FOUND)
  shoal_missing_backend(openmp cpu "the compiler has no OpenMP")
  return()
endif()

shoal_add_objects(shoal_openmp SOURCES src/backend.cpp src/traversal.cpp src/work_sharing.cpp
  LIBRARIES OpenMP::OpenMP_CXX INTO shoal shoal_cpu)
shoal_compile_together(shoal_openmp)
shoal_register_backend(openmp cpu openmp_backend "yes: OpenMP ${OpenMP_CXX_VERSION}")
