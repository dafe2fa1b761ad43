shoal_add_part(shoal_seq SOURCES src/backend.cpp)
shoal_register_backend(seq cpu seq_backend "yes")
