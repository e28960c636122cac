cmake_minimum_required(VERSION 3.18)
project(cdl_standin_test CXX)

find_package(Vulkan REQUIRED)
set(CDL_WERROR ON)
add_subdirectory(../../../examples/programs/common common)

add_executable(standin standin.cpp listeners.cpp steps.cpp)
add_shaders(standin bound.comp unbound.comp)
target_include_directories(standin PRIVATE ../../../packages/layer-native/native)
target_link_libraries(standin example_common)

add_library(losing_layer MODULE losing_layer.cpp)
target_compile_options(losing_layer PRIVATE -Wall -Wextra -Werror)
target_link_libraries(losing_layer Vulkan::Headers)
