// A layer for one instance and one device, on which vkQueueWaitIdle loses the device. It then prints how
// many barriers it was given.
#include <vulkan/vk_layer.h>

#include <cstdio>
#include <cstring>

namespace {

PFN_vkGetInstanceProcAddr nextInstanceFunction;
PFN_vkGetDeviceProcAddr nextDeviceFunction;
PFN_vkCmdPipelineBarrier nextBarrier;
VkInstance instance;
int barriers;

template <typename Link>
auto takeLink(const void* chain, VkStructureType type) {
  auto* link = static_cast<Link*>(const_cast<void*>(chain));
  while (link->sType != type || link->function != VK_LAYER_LINK_INFO) {
    link = static_cast<Link*>(const_cast<void*>(link->pNext));
  }
  const auto* below = link->u.pLayerInfo;
  link->u.pLayerInfo = below->pNext;
  return below;
}

VkResult createInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                        VkInstance* made) {
  nextInstanceFunction =
      takeLink<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO)
          ->pfnNextGetInstanceProcAddr;
  const VkResult result =
      PFN_vkCreateInstance(nextInstanceFunction(nullptr, "vkCreateInstance"))(info, allocator, made);
  instance = *made;
  return result;
}

VkResult createDevice(VkPhysicalDevice gpu, const VkDeviceCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkDevice* made) {
  nextDeviceFunction =
      takeLink<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO)
          ->pfnNextGetDeviceProcAddr;
  return PFN_vkCreateDevice(nextInstanceFunction(instance, "vkCreateDevice"))(gpu, info, allocator, made);
}

VkResult queueWaitIdle(VkQueue) {
  std::printf("{\"event\":\"barriers\",\"count\":%d}\n", barriers);
  return VK_ERROR_DEVICE_LOST;
}

PFN_vkVoidFunction deviceFunction(VkDevice device, const char* name) {
  if (!std::strcmp(name, "vkGetDeviceProcAddr")) return PFN_vkVoidFunction(deviceFunction);
  if (!std::strcmp(name, "vkQueueWaitIdle")) return PFN_vkVoidFunction(queueWaitIdle);
  if (!std::strcmp(name, "vkCmdPipelineBarrier")) {
    nextBarrier = PFN_vkCmdPipelineBarrier(nextDeviceFunction(device, name));
    const PFN_vkCmdPipelineBarrier count = [](auto... arguments) {
      barriers++;
      nextBarrier(arguments...);
    };
    return PFN_vkVoidFunction(count);
  }
  return nextDeviceFunction(device, name);
}

PFN_vkVoidFunction instanceFunction(VkInstance handle, const char* name) {
  if (!std::strcmp(name, "vkGetInstanceProcAddr")) return PFN_vkVoidFunction(instanceFunction);
  if (!std::strcmp(name, "vkCreateInstance")) return PFN_vkVoidFunction(createInstance);
  if (!std::strcmp(name, "vkCreateDevice")) return PFN_vkVoidFunction(createDevice);
  return nextInstanceFunction(handle, name);
}

}  // namespace

extern "C" VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* interface) {
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = instanceFunction;
  interface->pfnGetDeviceProcAddr = deviceFunction;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
