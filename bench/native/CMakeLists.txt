cmake_minimum_required(VERSION 3.18)
project(cdl_bench CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()

find_package(Vulkan REQUIRED)
add_subdirectory(../../examples/programs/common common)

foreach(program churn dispatches objects record submit)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} example_common)
endforeach()
add_shaders(churn ../../examples/programs/shaders/blur.comp)

foreach(kind forward copy)
  add_library(floor_${kind} MODULE floor_layer.cpp)
  target_compile_features(floor_${kind} PRIVATE cxx_std_20)
  target_compile_options(floor_${kind} PRIVATE -O2 -Wall -Wextra -fvisibility=hidden $<$<BOOL:${CDL_WERROR}>:-Werror>)
  target_compile_definitions(floor_${kind} PRIVATE COPY_BYTES=$<STREQUAL:${kind},copy>)
  target_include_directories(floor_${kind} PRIVATE ${Vulkan_INCLUDE_DIR})
endforeach()
