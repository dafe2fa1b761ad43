shoal_add_headers()
add_subdirectory(src)
