// Resident memory over many frames, each of which makes, names and destroys its pools, pipeline and buffer.
#include <unistd.h>

#include <cstdio>

#include "blur.comp.h"
#include "measure.h"
#include "pipelines.h"

using namespace example;

// Counts the pages of the journal too, as they are mapped.
static double residentMb() {
  long size = 0, resident = 0;
  FILE* file = std::fopen("/proc/self/statm", "r");
  if (!file || std::fscanf(file, "%ld %ld", &size, &resident) != 2)
    check(VK_ERROR_UNKNOWN, "Reading /proc/self/statm");
  std::fclose(file);
  return double(resident * sysconf(_SC_PAGESIZE)) / 1e6;
}

static void runFrame(Gpu& gpu, const Layout& layout, long frame) {
  char name[48];
  std::snprintf(name, sizeof name, "transient of frame %ld", frame);
  VkCommandPoolCreateInfo poolInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                   .queueFamilyIndex = gpu.queueFamily};
  CHECK(vkCreateCommandPool(gpu.device, &poolInfo, nullptr, &gpu.pool));
  gpu.own(gpu.pool, vkDestroyCommandPool);
  VkDescriptorSet set = createSet(gpu, layout, name, gpu.buffer(name, 4096));
  VkPipeline pipeline = createComputePipeline(gpu, layout, name, blur_comp);
  gpu.name(VK_OBJECT_TYPE_QUEUE, gpu.queue, name);

  VkCommandBuffer commands = gpu.begin(name);
  gpu.beginLabel(commands, name);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout.pipeline, 0, 1, &set, 0, nullptr);
  vkCmdPushConstants(commands, layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof kQuickLoop, &kQuickLoop);
  for (long i = 0; i <= frame % 20; i++) {
    vkCmdDispatch(commands, 1, 1, 1);
    barrier(commands);
  }
  gpu.endLabel(commands);
  gpu.beginLabel(gpu.queue, name);
  gpu.finish(commands);
  gpu.endLabel(gpu.queue);
  gpu.destroySince(gpu.pool);
}

static void measure() {
  Gpu gpu(measuredGpu());
  Layout layout = createLayout(gpu);
  const long frames = number("--frames", 100000);
  std::printf("{\"residentMb\": [");
  for (long frame = 1; frame <= frames; frame++) {
    runFrame(gpu, layout, frame);
    if (frame % (frames / 10) == 0)
      std::printf("%.2f%s", residentMb(), frame + frames / 10 <= frames ? ", " : "");
  }
  std::printf("]}\n");
}

int main(int argc, char** argv) {
  return runScenario(argc, argv, {{"churn", "[--layer NAME] [--frames N]", measure}});
}
