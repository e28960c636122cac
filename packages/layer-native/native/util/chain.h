#pragma once

#include <vulkan/vulkan_core.h>

namespace cdl {

template <class T>
const T* FindInChain(const void* next, VkStructureType type) {
  for (auto* link = static_cast<const VkBaseInStructure*>(next); link; link = link->pNext) {
    if (link->sType == type) return reinterpret_cast<const T*>(link);
  }
  return nullptr;
}

// A zeroed structure with its sType.
template <class T>
T Make(VkStructureType type, const void* next = nullptr) {
  T value{};
  value.sType = type;
  value.pNext = const_cast<void*>(next);
  return value;
}

// Vulkan's way to return an array: its size alone, or as much as fits. `write(element, index)` fills one.
template <class T, class Write>
VkResult ReturnArray(size_t size, uint32_t* count, T* out, Write write) {
  if (!out || *count > size) *count = uint32_t(size);
  for (uint32_t i = 0; out && i < *count; ++i) write(out[i], i);
  return *count < size ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace cdl
