// The cost of creating and naming many buffers, all alive at once, and of destroying them.
#include <cstdio>

#include "measure.h"

using namespace example;

static void measure() {
  Gpu gpu(measuredGpu());
  auto setName = DEVICE_FUNCTION(gpu.device, vkSetDebugUtilsObjectNameEXT);
  std::vector<VkBuffer> buffers(number("--count", 1000000));
  VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                          .size = 256,
                          .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};

  double start = nowMs();
  for (VkBuffer& buffer : buffers) {
    CHECK(vkCreateBuffer(gpu.device, &info, nullptr, &buffer));
    VkDebugUtilsObjectNameInfoEXT name{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                       .objectType = VK_OBJECT_TYPE_BUFFER,
                                       .objectHandle = reinterpret_cast<uint64_t>(buffer),
                                       .pObjectName = "mesh vertices"};
    CHECK(setName(gpu.device, &name));
  }
  double created = nowMs();
  for (VkBuffer buffer : buffers) vkDestroyBuffer(gpu.device, buffer, nullptr);
  double scale = 1e6 / double(buffers.size());
  std::printf("{\"createNs\": %.1f, \"destroyNs\": %.1f}\n", (created - start) * scale,
              (nowMs() - created) * scale);
}

int main(int argc, char** argv) {
  return runScenario(argc, argv, {{"objects", "[--layer NAME] [--count N]", measure}});
}
