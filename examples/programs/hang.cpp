// A compute shader that never ends, in the places where that is hardest to find.
#include <cstdio>

#include "pipelines.h"
#include "program.h"

using namespace example;

// Bloom in five levels of eight dispatches. The sixth dispatch of level 3 is the bad one.
static void recordFrame(Gpu& gpu, const Blur& blur, VkCommandBuffer commands) {
  blur.bind(commands);
  gpu.beginLabel(commands, "post-processing");
  for (uint32_t level = 0; level < 5; level++) {
    char label[32];
    std::snprintf(label, sizeof label, "bloom level %u", level);
    gpu.beginLabel(commands, label);
    for (uint32_t pass = 0; pass < 8; pass++) {
      if (level == 3 && pass == 5) {
        blur.dispatchEndless(commands);
      } else {
        blur.dispatch(commands, 1 + pass);
      }
    }
    gpu.endLabel(commands);
  }
  gpu.endLabel(commands);
}

static void amongDozens() {
  Gpu gpu;
  Blur blur(gpu);
  VkCommandBuffer commands = gpu.begin("frame");
  recordFrame(gpu, blur, commands);
  gpu.finish(commands);
}

int main(int argc, char** argv) {
  return runScenario(argc, argv,
                     {{"dispatch", "one endless dispatch among dozens of quick ones", amongDozens}});
}
