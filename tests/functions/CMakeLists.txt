shoal_add_test(maths SOURCES maths_test.cpp SKIPPABLE avx2)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_sources(test_maths PRIVATE maths_avx2.cpp)
  target_compile_definitions(test_maths PRIVATE SHOAL_TEST_AVX2)
  set_source_files_properties(maths_avx2.cpp PROPERTIES
    COMPILE_OPTIONS "-O2;-mavx2;-mfma" COMPILE_DEFINITIONS "SHOAL_VECTOR_BYTES=32;SHOAL_TARGET=maths_test_avx2")
endif()

shoal_add_test(functions SOURCES cec_test.cpp direct.cpp problems_test.cpp LIBRARIES shoal SKIPPABLE cec2008 cec2022)
