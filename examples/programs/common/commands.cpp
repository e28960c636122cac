// Command buffers, submission, names and labels.
#include "gpu.h"

namespace example {

VkCommandBuffer Gpu::commandBuffer(const char* text, VkCommandBufferLevel level) {
  VkCommandBufferAllocateInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                   .commandPool = pool,
                                   .level = level,
                                   .commandBufferCount = 1};
  VkCommandBuffer commands;
  CHECK(vkAllocateCommandBuffers(device, &info, &commands));
  name(VK_OBJECT_TYPE_COMMAND_BUFFER, commands, text);
  return commands;
}

VkCommandBuffer Gpu::begin(const char* text, VkCommandBufferUsageFlags flags) {
  VkCommandBuffer commands = commandBuffer(text);
  VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, .flags = flags};
  CHECK(vkBeginCommandBuffer(commands, &info));
  return commands;
}

VkCommandBuffer Gpu::beginSecondary(const char* text, VkCommandBufferUsageFlags flags,
                                    const VkCommandBufferInheritanceInfo* inheritance) {
  VkCommandBuffer commands = commandBuffer(text, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
  VkCommandBufferInheritanceInfo nothing{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                .flags = flags,
                                .pInheritanceInfo = inheritance ? inheritance : &nothing};
  CHECK(vkBeginCommandBuffer(commands, &info));
  return commands;
}

void Gpu::submit(VkCommandBuffer commands, VkFence fence) const {
  VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  CHECK(vkQueueSubmit(queue, 1, &info, fence));
}

void Gpu::submitAndWait(VkCommandBuffer commands) {
  submit(commands, frameFence_);
  CHECK(vkWaitForFences(device, 1, &frameFence_, VK_TRUE, UINT64_MAX));
  CHECK(vkResetFences(device, 1, &frameFence_));
}

void Gpu::finish(VkCommandBuffer commands) {
  CHECK(vkEndCommandBuffer(commands));
  submitAndWait(commands);
}

void barrier(VkCommandBuffer commands) {
  VkMemoryBarrier memory{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                         .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                         .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0,
                       nullptr, 0, nullptr);
}

#define DEBUG_UTILS(name) reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance, #name))

void Gpu::setName(VkObjectType type, uint64_t handle, const char* text) const {
  VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                     .objectType = type,
                                     .objectHandle = handle,
                                     .pObjectName = text};
  CHECK(DEBUG_UTILS(vkSetDebugUtilsObjectNameEXT)(device, &info));
}

// A label whose colour follows from its text.
static VkDebugUtilsLabelEXT label(const char* text) {
  VkDebugUtilsLabelEXT made{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = text};
  uint32_t hash = 0;
  for (const char* c = text; *c; c++) hash = hash * 31 + uint8_t(*c);
  for (int i = 0; i < 3; i++) made.color[i] = float(1 + ((hash >> (2 * i)) & 3)) / 4;
  made.color[3] = 1;
  return made;
}

void Gpu::beginLabel(VkCommandBuffer commands, const char* text) const {
  VkDebugUtilsLabelEXT info = label(text);
  DEBUG_UTILS(vkCmdBeginDebugUtilsLabelEXT)(commands, &info);
}

void Gpu::insertLabel(VkCommandBuffer commands, const char* text) const {
  VkDebugUtilsLabelEXT info = label(text);
  DEBUG_UTILS(vkCmdInsertDebugUtilsLabelEXT)(commands, &info);
}

void Gpu::endLabel(VkCommandBuffer commands) const { DEBUG_UTILS(vkCmdEndDebugUtilsLabelEXT)(commands); }

void Gpu::beginLabel(VkQueue on, const char* text) const {
  VkDebugUtilsLabelEXT info = label(text);
  DEBUG_UTILS(vkQueueBeginDebugUtilsLabelEXT)(on, &info);
}

void Gpu::endLabel(VkQueue on) const { DEBUG_UTILS(vkQueueEndDebugUtilsLabelEXT)(on); }

}  // namespace example
