if(NOT TARGET shoal_apps)
  return()
endif()

# The fixtures are written with the libraries that read them.
foreach(format IN ITEMS PNG JPEG TIFF)
  find_package(${format} QUIET)
  if(${format}_FOUND)
    list(APPEND image_libraries ${format}::${format})
  endif()
endforeach()

shoal_add_test(apps
  SOURCES image_files.cpp image_test.cpp table_test.cpp
  LIBRARIES shoal_apps ${image_libraries}
  SKIPPABLE images)
