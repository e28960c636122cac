# Part of the project in test/simulated, whose driver these run on.
foreach(program every_command stress busy)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE rig)
endforeach()
