#version 450

layout(location = 0) out vec4 result;
layout(set = 0, binding = 0) readonly buffer Lights { uint lights[256]; };
layout(push_constant) uniform Draw { uint taps; uint stride; layout(offset = 16) vec4 colour; };

void main() {
  uint light = uint(gl_FragCoord.x);
  // A stride of 0 never gets to the last tap.
  for (uint tap = 0; tap < taps; tap += stride) {
    light = light * 31 + lights[light % 256];
  }
  result = vec4(colour.rgb * (0.75 + float(light % 16) / 64), colour.a);
}
