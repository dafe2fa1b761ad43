if(TARGET shoal_emulator)
  find_package(Threads REQUIRED)
  shoal_add_test(cuda_emulator SOURCES emulator.cpp LIBRARIES shoal shoal_emulated_cuda Threads::Threads)
endif()
