# The programs behind `cdl doctor` and `cdl demo`. They build with the layer, or on their own.
cmake_minimum_required(VERSION 3.16)
project(cdl_tools CXX)

find_path(CDL_TOOLS_VULKAN_INCLUDE vulkan/vulkan_core.h HINTS "$ENV{VULKAN_SDK}/include" REQUIRED)
find_program(CDL_GLSLANG NAMES glslangValidator glslang HINTS "$ENV{VULKAN_SDK}/bin")

function(add_tool name)
  add_executable(${name} ${ARGN})
  target_compile_features(${name} PRIVATE cxx_std_17)
  # Vulkan structures are initialized with their sType alone, which leaves the other members zero.
  target_compile_options(${name} PRIVATE -O0 -Wall -Wextra -Wno-missing-field-initializers
                                         $<$<BOOL:${CDL_WERROR}>:-Werror>)
  target_compile_definitions(${name} PRIVATE VK_NO_PROTOTYPES)
  target_include_directories(${name} PRIVATE ${CDL_TOOLS_VULKAN_INCLUDE} ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
endfunction()

add_tool(cdl-probe probe.cpp)

if(CDL_GLSLANG)
  set(shader ${CMAKE_CURRENT_BINARY_DIR}/cull_lights.comp.h)
  add_custom_command(
    OUTPUT ${shader}
    COMMAND ${CDL_GLSLANG} -V -g --quiet --vn kCullLights -o ${shader} cull_lights.comp
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    DEPENDS cull_lights.comp
    VERBATIM)
  add_tool(cdl-demo demo.cpp ${shader})
else()
  message(STATUS "Not building cdl-demo: glslangValidator is missing")
endif()
