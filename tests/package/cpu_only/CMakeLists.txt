# A project that wants only the CPU's library; see ../check_installed.
cmake_minimum_required(VERSION 3.25)
project(cpu_only LANGUAGES CXX)
find_package(shoal 0.1 REQUIRED COMPONENTS cpu)

link_libraries(shoal::cpu)
add_executable(lambda "${EXAMPLES}/lambda.cpp")
add_executable(functor "${EXAMPLES}/functor.cpp")
add_executable(other_backend other_backend.cpp)
