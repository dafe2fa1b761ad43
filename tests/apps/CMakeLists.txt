if(NOT TARGET shoal_apps)
  return()
endif()

shoal_add_test(apps
  SOURCES classifier_test.cpp image_test.cpp table_test.cpp threshold_test.cpp
  LIBRARIES shoal_image_files
  SKIPPABLE images uci)
