#version 450

layout(location = 0) in vec2 corner;
layout(push_constant) uniform Draw { layout(offset = 32) vec3 centre; float size; };

void main() { gl_Position = vec4(centre + vec3(corner * size, 0), 1); }
