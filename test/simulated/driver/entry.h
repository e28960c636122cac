// The table of entry points, to which each file adds its own.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <span>

#include "cues.h"
#include "newer_vulkan.h"

namespace sim {

struct Entry {
  const char* name;
  PFN_vkVoidFunction function;
  const char* extension = nullptr;  // Without it enabled, vkGetDeviceProcAddr gives null.
};

struct Entries {
  Entries(std::initializer_list<Entry> entries);
};

// The inner cast checks the signature, and picks the instance of a template.
#define ENTRY_AS(name, function, ...) \
  Entry { "vk" #name, reinterpret_cast<PFN_vkVoidFunction>(static_cast<PFN_vk##name>(function)), __VA_ARGS__ }
#define ENTRY(name, ...) ENTRY_AS(name, name, __VA_ARGS__)

template <class... Arguments>
void Ignore(Arguments...) {}

template <class... Arguments>
VkResult Succeed(Arguments...) {
  return VK_SUCCESS;
}

template <class T>
T* FindInChain(const void* next, VkStructureType type) {
  auto* link = static_cast<VkBaseOutStructure*>(const_cast<void*>(next));
  while (link && link->sType != type) link = link->pNext;
  return reinterpret_cast<T*>(link);
}

// Vulkan's two-call enumeration. `fill(element, index)` writes one element.
template <class T, class Fill>
VkResult Enumerate(size_t available, uint32_t* count, T* out, Fill fill) {
  *count = out ? std::min<size_t>(*count, available) : available;
  for (uint32_t i = 0; out && i < *count; i++) fill(out[i], i);
  return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace sim
