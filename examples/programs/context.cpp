// What a program can add to a report of its hang.
#include <cstdio>
#include <cstring>

#include "images.h"
#include "pipelines.h"
#include "program.h"

using namespace example;

static void hangNow(Gpu& gpu, const Blur& blur) {
  VkCommandBuffer commands = gpu.begin("frame");
  blur.bind(commands);
  blur.dispatchEndless(commands);
  gpu.finish(commands);
}

// `note` is "key=value", or "key=" to remove the key.
static void annotate(const Gpu& gpu, const char* note) {
  VkDebugUtilsObjectTagInfoEXT tag{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT,
                                   .objectType = VK_OBJECT_TYPE_DEVICE,
                                   .objectHandle = reinterpret_cast<uint64_t>(gpu.device),
                                   .tagName = 0x43444C5F4E4F5445,  // "CDL_NOTE"
                                   .tagSize = std::strlen(note),
                                   .pTag = note};
  CHECK(DEVICE_FUNCTION(gpu.device, vkSetDebugUtilsObjectTagEXT)(gpu.device, &tag));
}

static void annotations() {
  Gpu gpu;
  Blur blur(gpu);
  annotate(gpu, "level=menu");
  annotate(gpu, "loading=yes");
  annotate(gpu, "level=Château, floor=2");
  annotate(gpu, "loading=");
  hangNow(gpu, blur);
}

static void renames() {
  Gpu gpu;
  Blur blur(gpu, "first name");
  VkCommandBuffer commands = gpu.begin("frame");
  blur.bind(commands);
  blur.dispatchEndless(commands);
  gpu.name(VK_OBJECT_TYPE_PIPELINE, blur.pipeline, "second name");
  gpu.name(VK_OBJECT_TYPE_COMMAND_BUFFER, commands, "");
  gpu.finish(commands);
}

static void validationMessage() {
  Gpu gpu;
  Blur blur(gpu);
  VkCommandBuffer commands = gpu.begin("careless");
  vkCmdFillBuffer(commands, blur.pixels.handle, 0, VK_WHOLE_SIZE, 1);
  vkCmdFillBuffer(commands, blur.pixels.handle, 0, VK_WHOLE_SIZE, 2);
  CHECK(vkEndCommandBuffer(commands));
  hangNow(gpu, blur);
}

// Checkpoints as code written for NVIDIA's Aftermath sets them. The markers are numbers, not valid pointers.
static void checkpoints() {
  Gpu gpu({.deviceExtensions = {VK_NV_DEVICE_DIAGNOSTIC_CHECKPOINTS_EXTENSION_NAME}});
  Blur blur(gpu);
  auto setCheckpoint = DEVICE_FUNCTION(gpu.device, vkCmdSetCheckpointNV);
  VkCommandBuffer commands = gpu.begin("frame");
  blur.bind(commands);
  setCheckpoint(commands, reinterpret_cast<void*>(0xc0de01));
  blur.dispatch(commands);
  setCheckpoint(commands, reinterpret_cast<void*>(0xc0de02));
  blur.dispatchEndless(commands);
  setCheckpoint(commands, reinterpret_cast<void*>(0xc0de03));
  CHECK(vkEndCommandBuffer(commands));
  gpu.submit(commands);
  blur.waitUntilStuck();

  VkCheckpointDataNV reached[8];
  for (VkCheckpointDataNV& data : reached) data = {.sType = VK_STRUCTURE_TYPE_CHECKPOINT_DATA_NV};
  uint32_t count = 8;
  // NVIDIA's driver answers only once the device is lost.
  if (flag("--query")) {
    DEVICE_FUNCTION(gpu.device, vkGetQueueCheckpointDataNV)(gpu.queue, &count, reached);
    for (uint32_t i = 0; i < count; i++) std::printf("checkpoint %p\n", reached[i].pCheckpointMarker);
    std::fflush(stdout);
  }
  CHECK(vkQueueWaitIdle(gpu.queue));
}

static VkSwapchainKHR createHeadlessSwapchain(Gpu& gpu) {
  VkHeadlessSurfaceCreateInfoEXT surface{.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                .minImageCount = 2,
                                .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                .imageExtent = kArea.extent,
                                .imageArrayLayers = 1,
                                .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                .presentMode = VK_PRESENT_MODE_FIFO_KHR};
  auto createSurface = reinterpret_cast<PFN_vkCreateHeadlessSurfaceEXT>(
      vkGetInstanceProcAddr(gpu.instance, "vkCreateHeadlessSurfaceEXT"));
  CHECK(createSurface(gpu.instance, &surface, nullptr, &info.surface));
  VkSwapchainKHR swapchain;
  CHECK(vkCreateSwapchainKHR(gpu.device, &info, nullptr, &swapchain));
  return gpu.own(swapchain, vkDestroySwapchainKHR);
}

static void frames() {
  Gpu gpu({.instanceExtensions = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME},
           .deviceExtensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME}});
  Blur blur(gpu);
  VkSwapchainKHR swapchain = createHeadlessSwapchain(gpu);
  uint32_t count;
  CHECK(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, nullptr));
  std::vector<VkImage> images(count);
  CHECK(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, images.data()));
  for (int frame = 0; frame < 12; frame++) {
    VkFence acquired = gpu.fence("acquired");
    uint32_t index;
    CHECK(vkAcquireNextImageKHR(gpu.device, swapchain, UINT64_MAX, VK_NULL_HANDLE, acquired, &index));
    CHECK(vkWaitForFences(gpu.device, 1, &acquired, VK_TRUE, UINT64_MAX));
    VkCommandBuffer commands = gpu.begin("present");
    changeLayout(commands, images[index], VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_LAYOUT_UNDEFINED,
                 VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    gpu.finish(commands);
    VkPresentInfoKHR present{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                             .swapchainCount = 1,
                             .pSwapchains = &swapchain,
                             .pImageIndices = &index};
    CHECK(vkQueuePresentKHR(gpu.queue, &present));
  }
  hangNow(gpu, blur);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"annotations", "sets, changes and removes annotations, then hangs", annotations},
       {"renames", "renames a pipeline and clears a name after recording, then hangs", renames},
       {"validation", "forgets a barrier, then hangs; run it with synchronization validation",
        validationMessage},
       {"checkpoints", "hangs between NVIDIA checkpoints; needs provide_checkpoints elsewhere [--query]",
        checkpoints},
       {"frames", "presents 12 frames, then hangs; needs VK_EXT_headless_surface", frames}});
}
