target_sources(shoal PRIVATE builtin.cpp cec2022.cpp number_file.cpp recipe.cpp seeded_stream.cpp)
