// Opens the Vulkan loader at run time, so that a machine without one gets a message, not a link error.
#pragma once

#include <dlfcn.h>
#include <vulkan/vulkan_core.h>

#include <vector>

inline PFN_vkGetInstanceProcAddr vkGetInstanceProcAddr;
inline VkInstance instance;

// A function of `instance`, or before there is one a global function. Null if there is no such function.
#define VK(name) reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance, #name))

// Returns null, or why there is no loader.
inline const char* OpenLoader() {
  void* library = dlopen("libvulkan.so.1", RTLD_NOW);
  void* entry = library ? dlsym(library, "vkGetInstanceProcAddr") : nullptr;
  vkGetInstanceProcAddr = reinterpret_cast<PFN_vkGetInstanceProcAddr>(entry);
  return entry ? nullptr : dlerror();
}

// Vulkan's two-call idiom. `blank` is what each item holds before the second call.
template <typename Item, typename Function, typename... Arguments>
std::vector<Item> Enumerate(Item blank, Function function, Arguments... arguments) {
  uint32_t count = 0;
  function(arguments..., &count, nullptr);
  std::vector<Item> items(count, blank);
  if (count > 0) function(arguments..., &count, items.data());
  items.resize(count);
  return items;
}
