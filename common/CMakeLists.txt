shoal_add_headers()
add_subdirectory(src/formula)
add_subdirectory(src/problems)

target_sources(shoal PRIVATE src/checks.cpp src/names.cpp src/problem.cpp src/text.cpp)
set_source_files_properties(src/names.cpp TARGET_DIRECTORY shoal
  PROPERTIES COMPILE_DEFINITIONS SHOAL_VERSION="${PROJECT_VERSION}")
target_sources(shoal PRIVATE src/checkpoint.cpp src/checksum.cpp src/json.cpp src/replacing_file.cpp)
target_sources(shoal PRIVATE src/backend_choice.cpp)
add_subdirectory(src/engine)
add_subdirectory(src/tiles)
