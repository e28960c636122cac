cmake_minimum_required(VERSION 3.21)
project(cdl_simulated CXX)

find_package(Vulkan REQUIRED)
find_package(Threads REQUIRED)
set(CDL_WERROR ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})

add_subdirectory(driver)
add_subdirectory(../../examples/programs/common common)
add_subdirectory(programs)
add_subdirectory(../abuse/programs abuse)
