#version 450
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 64) in;
layout(buffer_reference) buffer Particles { uint ages[]; };
layout(push_constant) uniform Target { Particles particles; };

void main() { particles.ages[gl_GlobalInvocationID.x] = 1; }
