#version 450

layout(local_size_x = 64) in;
layout(set = 0, binding = 0) buffer Lights { uint nextLight[64]; uint tileMask[64]; };

const uint END_OF_LIST = 0xffffffff;

void main() {
  uint tile = gl_LocalInvocationID.x;
  uint mask = 0;
  for (uint light = 0; light != END_OF_LIST; light = nextLight[light]) {
    mask = mask * 31 + light;
    tileMask[tile] = mask;
  }
}
