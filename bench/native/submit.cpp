// The cost of vkQueueSubmit with one small command buffer, and of learning that it has finished.
#include <cstdio>

#include "measure.h"
#include "pipelines.h"

using namespace example;

static void measure() {
  constexpr int kInFlight = 16;
  Gpu gpu(measuredGpu());
  Blur blur(gpu);
  auto submit = DEVICE_FUNCTION(gpu.device, vkQueueSubmit);
  VkCommandBuffer commands[kInFlight];
  VkFence fences[kInFlight] = {};
  for (int i = 0; i < kInFlight; i++) {
    commands[i] = gpu.begin("frame");
    blur.bind(commands[i]);
    blur.dispatch(commands[i]);
    CHECK(vkEndCommandBuffer(commands[i]));
    if (!flag("--no-fence")) fences[i] = gpu.fence("frame done");
  }

  std::vector<double> submitMs, cycleMs;
  for (long round = number("--rounds", 2000); round > 0; round--) {
    double start = nowMs();
    for (int i = 0; i < kInFlight; i++) {
      VkSubmitInfo info{
          .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands[i]};
      CHECK(submit(gpu.queue, 1, &info, fences[i]));
    }
    submitMs.push_back(nowMs() - start);
    if (fences[0]) {
      CHECK(vkWaitForFences(gpu.device, kInFlight, fences, VK_TRUE, UINT64_MAX));
      CHECK(vkResetFences(gpu.device, kInFlight, fences));
    } else {
      CHECK(vkQueueWaitIdle(gpu.queue));
    }
    cycleMs.push_back(nowMs() - start);
  }
  std::printf("{\"submitNs\": %.1f, \"cycleNs\": %.1f}\n", median(submitMs) * 1e6 / kInFlight,
              median(cycleMs) * 1e6 / kInFlight);
}

int main(int argc, char** argv) {
  return runScenario(argc, argv, {{"submit", "[--layer NAME] [--no-fence] [--rounds N]", measure}});
}
