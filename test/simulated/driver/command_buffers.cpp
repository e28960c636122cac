// Command pools and the life of their buffers.
#include "state.h"

namespace sim {

static VkResult CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo* info,
                                  const VkAllocationCallbacks*, VkCommandPool* out) {
  Locked(device)->objects.Add(
      out, {info->queueFamilyIndex, bool(info->flags & VK_COMMAND_POOL_CREATE_PROTECTED_BIT)});
  return VK_SUCCESS;
}

static VkResult AllocateCommandBuffers(VkDevice handle, const VkCommandBufferAllocateInfo* info,
                                       VkCommandBuffer* out) {
  Locked device(handle);
  const auto pool = device->objects.Get(info->commandPool, "vkAllocateCommandBuffers");
  for (VkCommandBuffer& made : std::span(out, info->commandBufferCount)) {
    if (device->freed_buffers.empty()) device->freed_buffers.push_back(std::make_shared<CommandBuffer>());
    CommandBuffer& buffer = *pool->buffers.emplace_back(std::move(device->freed_buffers.back()));
    device->freed_buffers.pop_back();
    buffer = {{},
              &device.device,
              QueueFamilies()[pool->family].queueFlags,
              pool->is_protected,
              info->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY};
    made = reinterpret_cast<VkCommandBuffer>(&buffer);
  }
  return VK_SUCCESS;
}

// A queue has its own copy of the steps, so a program can free or reset a buffer in use and live to be told.
static void FreeCommandBuffers(VkDevice handle, VkCommandPool from, uint32_t count,
                               const VkCommandBuffer* freed) {
  Locked device(handle);
  std::erase_if(device->objects.Get(from, "vkFreeCommandBuffers")->buffers, [&](const auto& buffer) {
    if (!std::count(freed, freed + count, reinterpret_cast<VkCommandBuffer>(buffer.get()))) return false;
    if (Quirk("reuse-handles")) device->freed_buffers.push_back(buffer);
    return true;
  });
}

static VkResult BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
  CommandBuffer& buffer = Of(handle);
  const bool continues =
      buffer.is_secondary && (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT);
  buffer.pass = continues ? CommandBuffer::kInline : CommandBuffer::kOutside;
  buffer.recording = true;
  buffer.steps.clear();
  return VK_SUCCESS;
}

static VkResult EndCommandBuffer(VkCommandBuffer handle) {
  CommandBuffer& buffer = Of(handle);
  Require(buffer.recording, "vkEndCommandBuffer", "not recording");
  Require(buffer.is_secondary || buffer.pass == CommandBuffer::kOutside, "vkEndCommandBuffer",
          "inside a render pass");
  buffer.recording = false;
  return VK_SUCCESS;
}

static const Entries kCommandBufferEntries{
    ENTRY(CreateCommandPool),
    ENTRY_AS(DestroyCommandPool, Destroy),
    ENTRY_AS(ResetCommandPool, Succeed),
    ENTRY(AllocateCommandBuffers),
    ENTRY(FreeCommandBuffers),
    ENTRY_AS(ResetCommandBuffer, Succeed),
    ENTRY(BeginCommandBuffer),
    ENTRY(EndCommandBuffer),
};

}  // namespace sim
