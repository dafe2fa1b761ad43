# The same files as C++. That takes a folder of its own, since CMake sets a file's language for each folder.
if(NOT TARGET shoal_emulator)
  shoal_missing_backend(cuda_raw emulated "${SHOAL_NO_EMULATOR}")
  return()
endif()

set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX)
shoal_add_objects(shoal_cuda_raw_emulated SOURCES ${kernel_sources})
target_include_directories(shoal_cuda_raw_emulated PRIVATE ../src)
target_link_libraries(shoal_cuda_raw_emulated PRIVATE shoal_emulated_cuda)
target_compile_definitions(shoal_cuda_raw_emulated PRIVATE SHOAL_BACKEND_ENTRY=emulated_cuda_raw_backend)
# The time goes into checking accesses, so optimising harder would only slow the build.
target_compile_options(shoal_cuda_raw_emulated PRIVATE -O1)
shoal_register_backend(cuda_raw emulated emulated_cuda_raw_backend "yes")
