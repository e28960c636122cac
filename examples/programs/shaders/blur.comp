#version 450

layout(local_size_x = 64) in;
layout(set = 0, binding = 0) coherent buffer Pixels { uint groupsRunning; uint pixels[1023]; };
layout(push_constant) uniform Loop { uint taps; uint stride; };

void main() {
  groupsRunning = gl_NumWorkGroups.x;
  uint x = gl_LocalInvocationID.x;
  uint sum = 0;
  // A stride of 0 never gets to the last tap.
  for (uint tap = 0; tap < taps; tap += stride) {
    sum = sum * 31 + pixels[256 + (x + sum) % 512] + tap;
    pixels[x] = sum;
  }
}
