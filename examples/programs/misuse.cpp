// Objects that are destroyed or reset while the GPU still uses them.
#include "pipelines.h"
#include "program.h"

using namespace example;

// Points the blur's descriptor at its buffer again, by way of a decoy that is then destroyed.
static void rewriteSet(Gpu& gpu, const Blur& blur) {
  Buffer decoy = gpu.buffer("decoy", 4096);
  auto copyFrom = [&](const Buffer& buffer) {
    VkCopyDescriptorSet copy{.sType = VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET,
                             .srcSet = createSet(gpu, blur.layout, "source", buffer),
                             .dstSet = blur.set,
                             .descriptorCount = 1};
    vkUpdateDescriptorSets(gpu.device, 0, nullptr, 1, &copy);
  };
  copyFrom(decoy);
  if (flag("--by-copy")) {
    copyFrom(blur.pixels);
  } else {
    VkDescriptorUpdateTemplateEntry entry{.descriptorCount = 1,
                                          .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER};
    VkDescriptorUpdateTemplateCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = 1,
        .pDescriptorUpdateEntries = &entry,
        .descriptorSetLayout = blur.layout.set};
    VkDescriptorUpdateTemplate update;
    CHECK(vkCreateDescriptorUpdateTemplate(gpu.device, &info, nullptr, &update));
    VkDescriptorBufferInfo range{blur.pixels.handle, 0, VK_WHOLE_SIZE};
    vkUpdateDescriptorSetWithTemplate(gpu.device, blur.set, update, &range);
    vkDestroyDescriptorUpdateTemplate(gpu.device, update, nullptr);
  }
  gpu.destroy(decoy.handle);
}

struct StuckFrame {
  StuckFrame() {
    if (flag("--by-copy") || flag("--by-template")) rewriteSet(gpu, blur);
    *reinterpret_cast<VkDispatchIndirectCommand*>(size.words) = {4242, 1024, 1};
    blur.bind(commands);
    vkCmdPushConstants(commands, blur.layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof kEndlessLoop,
                       &kEndlessLoop);
    vkCmdDispatchIndirect(commands, size.handle, 0);
    barrier(commands);
    CHECK(vkEndCommandBuffer(commands));
    gpu.submit(commands);
    blur.waitUntilStuck();
  }
  ~StuckFrame() { vkQueueWaitIdle(gpu.queue); }

  Gpu gpu;
  Blur blur{gpu};
  Buffer size = gpu.buffer("particle count", 16);
  VkCommandBuffer commands = gpu.begin("frame");
};

static void destroyBehindSet() {
  StuckFrame frame;
  frame.gpu.destroy(frame.blur.pixels.handle);
  // Drivers tend to hand the same handle out again, which must not hide the mistake.
  frame.gpu.buffer("newcomer", 4096);
}

static void destroyParameter() {
  StuckFrame frame;
  frame.gpu.destroy(frame.size.handle);
}

static void resetInUse() {
  StuckFrame frame;
  CHECK(vkResetCommandBuffer(frame.commands, 0));
}

static void freeInUse() {
  StuckFrame frame;
  vkFreeCommandBuffers(frame.gpu.device, frame.gpu.pool, 1, &frame.commands);
}

// The counterpart: each command buffer is reset after the program has learnt, in a different way, that it is
// done.
static void resetInGoodTime() {
  Gpu gpu;
  Blur blur(gpu);
  VkFence fence = gpu.fence("polled");
  VkSemaphore timeline = gpu.timelineSemaphore("polled");
  auto record = [&](const char* name) {
    VkCommandBuffer commands = gpu.begin(name);
    blur.bind(commands);
    blur.dispatch(commands);
    CHECK(vkEndCommandBuffer(commands));
    return commands;
  };

  VkCommandBuffer byIdle = record("known by idling");
  gpu.submit(byIdle);
  CHECK(vkQueueWaitIdle(gpu.queue));
  CHECK(vkResetCommandBuffer(byIdle, 0));

  VkCommandBuffer byLaterFence = record("known by a later fence");
  gpu.submit(byLaterFence);
  CHECK(vkQueueSubmit(gpu.queue, 0, nullptr, fence));
  while (vkGetFenceStatus(gpu.device, fence) == VK_NOT_READY) sleepMs(1);
  vkFreeCommandBuffers(gpu.device, gpu.pool, 1, &byLaterFence);

  // One call submits a sound batch and a hung one, so only the semaphore tells that the first is done.
  VkCommandBuffer byCounter = record("known by a semaphore");
  VkCommandBuffer hung = gpu.begin("frame");
  blur.bind(hung);
  blur.dispatchEndless(hung);
  CHECK(vkEndCommandBuffer(hung));
  const uint64_t one = 1;
  VkTimelineSemaphoreSubmitInfo values{.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                       .signalSemaphoreValueCount = 1,
                                       .pSignalSemaphoreValues = &one};
  VkSubmitInfo batches[] = {
      {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
       .pNext = &values,
       .commandBufferCount = 1,
       .pCommandBuffers = &byCounter,
       .signalSemaphoreCount = 1,
       .pSignalSemaphores = &timeline},
      {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &hung}};
  CHECK(vkQueueSubmit(gpu.queue, 2, batches, VK_NULL_HANDLE));
  for (uint64_t value = 0; value < one; sleepMs(1))
    CHECK(vkGetSemaphoreCounterValue(gpu.device, timeline, &value));
  CHECK(vkResetCommandBuffer(byCounter, 0));
  announce("reset");
  CHECK(vkQueueWaitIdle(gpu.queue));
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"descriptor",
        "destroys the buffer behind the descriptor set of a hung dispatch [--by-copy | --by-template]",
        destroyBehindSet},
       {"parameter", "destroys the indirect buffer of a hung dispatch", destroyParameter},
       {"reset", "resets a command buffer that is running", resetInUse},
       {"free", "frees a command buffer that is running", freeInUse},
       {"innocent", "hangs, having reset and freed only command buffers that were done", resetInGoodTime}});
}
