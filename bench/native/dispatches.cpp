// A whole program of many small dispatches, each of which the layer must mark.
#include "measure.h"
#include "pipelines.h"

using namespace example;

static void work() {
  Gpu gpu(measuredGpu());
  Blur blur(gpu);
  for (long frame = number("--frames", 100); frame > 0; frame--) {
    VkCommandBuffer commands = gpu.begin("frame");
    blur.bind(commands);
    for (int i = 0; i < 500; i++) blur.dispatch(commands, 4);
    gpu.finish(commands);
    vkFreeCommandBuffers(gpu.device, gpu.pool, 1, &commands);
  }
}

int main(int argc, char** argv) {
  return runScenario(argc, argv, {{"dispatches", "[--layer NAME] [--frames N]", work}});
}
