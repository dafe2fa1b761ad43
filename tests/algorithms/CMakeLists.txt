shoal_add_test(algorithms SOURCES definitions_test.cpp incremental_test.cpp plain_algorithms.cpp rules_test.cpp LIBRARIES shoal
  SKIPPABLE random123)
