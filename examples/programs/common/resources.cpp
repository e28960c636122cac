// Memory, buffers and synchronization objects.
#include <cstring>

#include "gpu.h"

namespace example {

VkDeviceMemory Gpu::allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags properties) {
  VkPhysicalDeviceMemoryProperties offered;
  vkGetPhysicalDeviceMemoryProperties(physicalDevice, &offered);
  for (uint32_t type = 0; type < offered.memoryTypeCount; type++) {
    if (!(requirements.memoryTypeBits & (1u << type))) continue;
    if ((offered.memoryTypes[type].propertyFlags & properties) != properties) continue;
    VkMemoryAllocateFlagsInfo flags{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                    .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                              .pNext = hasAddresses_ ? &flags : nullptr,
                              .allocationSize = requirements.size,
                              .memoryTypeIndex = type};
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(device, &info, nullptr, &memory));
    return own(memory, vkFreeMemory);
  }
  check(VK_ERROR_FEATURE_NOT_PRESENT, "Finding a memory type");
  return VK_NULL_HANDLE;
}

Buffer Gpu::buffer(const char* text, VkDeviceSize size, VkBufferUsageFlags moreUsage) {
  VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                          .size = size,
                          .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                   VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                   VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                                   VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | moreUsage};
  Buffer made{.size = size};
  CHECK(vkCreateBuffer(device, &info, nullptr, &made.handle));
  name(VK_OBJECT_TYPE_BUFFER, made.handle, text);
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device, made.handle, &requirements);
  made.memory =
      allocate(requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  own(made.handle, vkDestroyBuffer);
  CHECK(vkBindBufferMemory(device, made.handle, made.memory, 0));
  CHECK(vkMapMemory(device, made.memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&made.words)));
  std::memset(made.words, 0, size);
  return made;
}

VkDeviceAddress Gpu::address(const Buffer& buffer) const {
  VkBufferDeviceAddressInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                 .buffer = buffer.handle};
  return vkGetBufferDeviceAddress(device, &info);
}

VkFence Gpu::fence(const char* text) {
  VkFenceCreateInfo info{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkFence made;
  CHECK(vkCreateFence(device, &info, nullptr, &made));
  name(VK_OBJECT_TYPE_FENCE, made, text);
  return own(made, vkDestroyFence);
}

VkEvent Gpu::event(const char* text) {
  VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkEvent made;
  CHECK(vkCreateEvent(device, &info, nullptr, &made));
  name(VK_OBJECT_TYPE_EVENT, made, text);
  return own(made, vkDestroyEvent);
}

static VkSemaphore semaphore(Gpu& gpu, const char* text, const VkSemaphoreTypeCreateInfo* type) {
  VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = type};
  VkSemaphore made;
  CHECK(vkCreateSemaphore(gpu.device, &info, nullptr, &made));
  gpu.name(VK_OBJECT_TYPE_SEMAPHORE, made, text);
  return gpu.own(made, vkDestroySemaphore);
}

VkSemaphore Gpu::binarySemaphore(const char* text) { return semaphore(*this, text, nullptr); }

VkSemaphore Gpu::timelineSemaphore(const char* text, uint64_t initialValue) {
  VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                 .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
                                 .initialValue = initialValue};
  return semaphore(*this, text, &type);
}

}  // namespace example
