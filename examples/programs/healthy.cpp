// Programs with nothing wrong, for which cdl must stay silent.
#include "pipelines.h"
#include "program.h"

using namespace example;

static void quick() {
  Gpu gpu;
  Blur blur(gpu);
  VkCommandBuffer commands = gpu.begin("frame");
  vkCmdFillBuffer(commands, blur.pixels.handle, 0, VK_WHOLE_SIZE, 1);
  if (!flag("--forget-barrier")) barrier(commands);
  vkCmdFillBuffer(commands, blur.pixels.handle, 0, VK_WHOLE_SIZE, 2);
  barrier(commands);
  blur.bind(commands);
  blur.dispatch(commands);
  gpu.finish(commands);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"quick", "one frame; --forget-barrier gives the validation layer something to say", quick}});
}
