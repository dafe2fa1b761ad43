shoal_add_part(shoal_launcher SOURCES src/launcher.cpp)
