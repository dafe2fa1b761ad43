# One list of sources for nvcc and, in emulated/, for the host compiler. The slowest come first.
set(kernel_sources f64.cu f32.cu resident_any.cu backend.cu argmin.cu rank.cu scan.cu)
list(TRANSFORM kernel_sources PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/src/")

if(SHOAL_HAVE_CUDA)
  shoal_add_objects(shoal_cuda_raw SOURCES ${kernel_sources} LIBRARIES CUDA::cudart_static)
  shoal_configure_cuda_target(shoal_cuda_raw)
  shoal_share_device_functions(src/resident_any.cu)
  target_compile_definitions(shoal_cuda_raw PRIVATE SHOAL_TARGET=cuda_raw SHOAL_BACKEND_ENTRY=cuda_raw_backend)
  shoal_register_backend(cuda_raw gpu cuda_raw_backend "yes: ${SHOAL_CUDA_STATE}")
else()
  shoal_missing_backend(cuda_raw gpu "${SHOAL_CUDA_STATE}; --device emulated runs its kernels without a GPU")
endif()

add_subdirectory(emulated)
