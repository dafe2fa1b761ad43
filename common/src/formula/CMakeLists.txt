target_sources(shoal PRIVATE builder.cpp formula.cpp parser.cpp scanner.cpp)
