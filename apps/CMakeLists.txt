# The applications and their file readers, for the command and the studies. Not installed.
find_package(nlohmann_json QUIET)
if(NOT nlohmann_json_FOUND)
  shoal_summary("applications" "no: nlohmann/json was not found (Debian: nlohmann-json3-dev)")
  return()
endif()
find_package(Iconv REQUIRED)  # part of the C library

add_library(shoal_apps STATIC
  src/tables/classifier.cpp
  src/tables/column_kinds.cpp
  src/tables/column_values.cpp
  src/programs/answer_numbers.cpp
  src/programs/answer_reader.cpp
  src/programs/command.cpp
  src/programs/command_process.cpp
  src/programs/command_worker.cpp
  src/programs/input_watch.cpp
  src/programs/point_template.cpp
  src/programs/simulator.cpp
  src/programs/worker_folder.cpp
  src/tables/dataset.cpp
  src/files.cpp
  src/images/image.cpp
  src/images/image_bmp.cpp
  src/images/image_output.cpp
  src/images/image_pnm.cpp
  src/tables/model.cpp
  src/tables/model_file.cpp
  src/tables/predict.cpp
  src/tables/table.cpp
  src/tables/table_arff.cpp
  src/tables/table_cells.cpp
  src/tables/table_grid.cpp
  src/tables/table_header.cpp
  src/tables/table_layout.cpp
  src/tables/table_numbers.cpp
  src/tables/table_text.cpp
  src/tables/table_totals.cpp
  src/images/threshold.cpp
  src/images/threshold_exact.cpp)
shoal_configure_target(shoal_apps)
shoal_compile_together(shoal_apps)
if(SHOAL_QUICK)
  target_compile_options(shoal_apps PRIVATE -Og)  # the quick study reads no file
endif()
target_include_directories(shoal_apps PUBLIC include PRIVATE src)
target_link_libraries(shoal_apps PUBLIC shoal PRIVATE nlohmann_json::nlohmann_json Iconv::Iconv)

# Writers of sample images, for the tests and the benchmark alone.
add_library(shoal_image_files STATIC EXCLUDE_FROM_ALL samples/image_files.cpp)
shoal_configure_target(shoal_image_files)
target_include_directories(shoal_image_files PUBLIC samples)
target_link_libraries(shoal_image_files PUBLIC shoal_apps)

# Each image library is optional, and defines SHOAL_HAS_<format> where it is found.
find_package(PNG QUIET)
find_package(JPEG QUIET)
find_package(TIFF QUIET)
foreach(format IN ITEMS PNG JPEG TIFF)
  string(TOLOWER ${format} name)
  if(NOT ${format}_FOUND)
    shoal_summary("${format} images" "no: lib${name} was not found (Debian: lib${name}-dev)")
    continue()
  endif()
  shoal_summary("${format} images" "yes")
  target_sources(shoal_apps PRIVATE src/images/image_${name}.cpp)
  target_compile_definitions(shoal_apps PUBLIC SHOAL_HAS_${format})
  target_link_libraries(shoal_image_files PRIVATE ${format}::${format})
  if(format STREQUAL "TIFF")
    # Loaded when a TIFF is read: linking it would slow every start of the command.
    list(GET TIFF_LIBRARIES -1 tiff_library)
    target_include_directories(shoal_apps SYSTEM PRIVATE ${TIFF_INCLUDE_DIRS})
    target_sources(shoal_apps PRIVATE src/images/tiff_file.cpp)
    set_source_files_properties(src/images/tiff_file.cpp PROPERTIES COMPILE_DEFINITIONS SHOAL_TIFF_LIBRARY="${tiff_library}")
    target_link_libraries(shoal_apps PRIVATE ${CMAKE_DL_LIBS})
    if(SHOAL_LINK_TIFF)
      target_link_options(shoal_apps INTERFACE "LINKER:--push-state,--no-as-needed,${tiff_library},--pop-state")
    endif()
  else()
    target_link_libraries(shoal_apps PRIVATE ${format}::${format})
  endif()
endforeach()
