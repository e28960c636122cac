// The cost of recording a frame of 5,000 draws, from vkBeginCommandBuffer to vkEndCommandBuffer.
// The reset before it is timed apart: drivers spend long in it, which would flatter any ratio.
#include <atomic>
#include <cstdio>
#include <thread>

#include "graphics.h"
#include "measure.h"

using namespace example;

namespace {

constexpr int kDraws = 5000;
constexpr int kDrawsPerLabel = 20;
constexpr int kLabels = kDraws / kDrawsPerLabel;
// Four for each draw; the label pairs; and the pass's begin and end, pipeline, viewport and scissor.
constexpr int kCommands = 4 * kDraws + 2 * (kLabels + 2) + 5;

struct Functions {
  VkDevice device;
#define LOAD(name) PFN_##name name = reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name))
  LOAD(vkBeginCommandBuffer);
  LOAD(vkEndCommandBuffer);
  LOAD(vkCmdBeginRenderPass);
  LOAD(vkCmdEndRenderPass);
  LOAD(vkCmdBeginDebugUtilsLabelEXT);
  LOAD(vkCmdEndDebugUtilsLabelEXT);
  LOAD(vkCmdBindPipeline);
  LOAD(vkCmdSetViewport);
  LOAD(vkCmdSetScissor);
  LOAD(vkCmdBindDescriptorSets);
  LOAD(vkCmdBindVertexBuffers);
  LOAD(vkCmdPushConstants);
  LOAD(vkCmdDraw);
};

class Workload {
 public:
  explicit Workload(Gpu& gpu) : vk_{gpu.device}, scene_(gpu) {
    VkAttachmentDescription attachment{.format = kColorFormat,
                                       .samples = VK_SAMPLE_COUNT_1_BIT,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                       .finalLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    VkAttachmentReference color{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &color};
    VkRenderPassCreateInfo pass{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                .attachmentCount = 1,
                                .pAttachments = &attachment,
                                .subpassCount = 1,
                                .pSubpasses = &subpass};
    CHECK(vkCreateRenderPass(gpu.device, &pass, nullptr, &pass_));
    VkFramebufferCreateInfo framebuffer{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                        .renderPass = gpu.own(pass_, vkDestroyRenderPass),
                                        .attachmentCount = 1,
                                        .pAttachments = &scene_.target.view,
                                        .width = kArea.extent.width,
                                        .height = kArea.extent.height,
                                        .layers = 1};
    CHECK(vkCreateFramebuffer(gpu.device, &framebuffer, nullptr, &framebuffer_));
    gpu.own(framebuffer_, vkDestroyFramebuffer);
    pipeline_ = scene_.createPipeline("shade", {.renderPass = pass_});
    for (int i = 0; i < kLabels; i++) std::snprintf(labels_[i], sizeof labels_[i], "material %d", i);
  }

  void record(VkCommandBuffer commands) const {
    VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    CHECK(vk_.vkBeginCommandBuffer(commands, &begin));
    beginLabel(commands, "frame");
    beginLabel(commands, "opaque pass");
    VkClearValue clear{};
    VkRenderPassBeginInfo pass{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                               .renderPass = pass_,
                               .framebuffer = framebuffer_,
                               .renderArea = kArea,
                               .clearValueCount = 1,
                               .pClearValues = &clear};
    vk_.vkCmdBeginRenderPass(commands, &pass, VK_SUBPASS_CONTENTS_INLINE);
    vk_.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
    VkViewport viewport{0, 0, float(kArea.extent.width), float(kArea.extent.height), 0, 1};
    vk_.vkCmdSetViewport(commands, 0, 1, &viewport);
    vk_.vkCmdSetScissor(commands, 0, 1, &kArea);
    for (int label = 0; label < kLabels; label++) {
      beginLabel(commands, labels_[label]);
      for (int draw = 0; draw < kDrawsPerLabel; draw++) recordDraw(commands, label * kDrawsPerLabel + draw);
      vk_.vkCmdEndDebugUtilsLabelEXT(commands);
    }
    vk_.vkCmdEndRenderPass(commands);
    vk_.vkCmdEndDebugUtilsLabelEXT(commands);
    vk_.vkCmdEndDebugUtilsLabelEXT(commands);
    CHECK(vk_.vkEndCommandBuffer(commands));
  }

 private:
  void beginLabel(VkCommandBuffer commands, const char* text) const {
    VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = text};
    vk_.vkCmdBeginDebugUtilsLabelEXT(commands, &label);
  }

  void recordDraw(VkCommandBuffer commands, uint32_t index) const {
    VkPipelineLayout layout = scene_.layout.pipeline;
    VkDeviceSize offset = index % 8 * 24;
    vk_.vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &scene_.set, 0,
                                nullptr);
    vk_.vkCmdBindVertexBuffers(commands, 0, 1, &scene_.corners.handle, &offset);
    vk_.vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_ALL, 0, sizeof(DrawConstants),
                           &constants_[index % 16]);
    vk_.vkCmdDraw(commands, 3, 1, 0, index);
  }

  Functions vk_;
  Scene scene_;
  VkRenderPass pass_;
  VkFramebuffer framebuffer_;
  VkPipeline pipeline_;
  DrawConstants constants_[16]{};
  char labels_[kLabels][24];
};

// Each thread needs a pool of its own.
VkCommandBuffer commandBufferInNewPool(Gpu& gpu) {
  VkCommandPoolCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                               .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                               .queueFamilyIndex = gpu.queueFamily};
  CHECK(vkCreateCommandPool(gpu.device, &info, nullptr, &gpu.pool));
  gpu.own(gpu.pool, vkDestroyCommandPool);
  return gpu.commandBuffer("frame");
}

void measure() {
  Gpu gpu(measuredGpu());
  Workload workload(gpu);
  const long frames = number("--frames", 150);
  const long threadCount = number("--threads", 1);
  std::vector<double> frameMs(frames * threadCount), resetMs(frames * threadCount);
  std::atomic<long> notReady = threadCount;
  std::vector<std::thread> threads;
  for (long thread = 0; thread < threadCount; thread++) {
    threads.emplace_back([&, thread, commands = commandBufferInNewPool(gpu)] {
      for (notReady--; notReady > 0;) std::this_thread::yield();
      for (long frame = 0; frame < frames; frame++) {
        double beforeReset = nowMs();
        CHECK(vkResetCommandBuffer(commands, 0));
        double start = nowMs();
        resetMs[thread * frames + frame] = start - beforeReset;
        workload.record(commands);
        frameMs[thread * frames + frame] = nowMs() - start;
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  std::printf("{\"commands\": %d, \"nsPerCommand\": %.3f, \"resetNsPerCommand\": %.3f}\n", kCommands,
              median(frameMs) * 1e6 / kCommands, median(resetMs) * 1e6 / kCommands);
  if (flag("--hold")) {
    announce("holding");
    waitForEnter();
  }
}

}  // namespace

int main(int argc, char** argv) {
  return runScenario(argc, argv, {{"record", "[--layer NAME] [--threads N] [--frames N] [--hold]", measure}});
}
