// Instances and their debug-utils messengers.
#include <cstring>

#include "state.h"

namespace sim {

void Instance::Send(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT type,
                    const VkDebugUtilsMessengerCallbackDataEXT& data) {
  Lock lock(mutex);
  for (const VkDebugUtilsMessengerCreateInfoEXT& messenger : messengers) {
    if (!(messenger.messageSeverity & severity) || !(messenger.messageType & type)) continue;
    messenger.pfnUserCallback(severity, type, &data, messenger.pUserData);
  }
}

static VkResult EnumerateInstanceVersion(uint32_t* version) {
  *version = VK_API_VERSION_1_3;
  return VK_SUCCESS;
}

static VkResult EnumerateInstanceExtensionProperties(const char*, uint32_t* count,
                                                     VkExtensionProperties* out) {
  static const VkExtensionProperties offered[] = {{"VK_EXT_debug_utils", 2},
                                                  {"VK_KHR_get_physical_device_properties2", 2},
                                                  {"VK_KHR_surface", 25},
                                                  {"VK_EXT_headless_surface", 1}};
  return Enumerate(std::size(offered), count, out, [](auto& each, uint32_t i) { each = offered[i]; });
}

static VkResult CreateInstance(const VkInstanceCreateInfo*, const VkAllocationCallbacks*,
                               VkInstance* handle) {
  *handle = reinterpret_cast<VkInstance>(new Instance);
  return VK_SUCCESS;
}

static void DestroyInstance(VkInstance handle, const VkAllocationCallbacks*) {
  Require(Of(handle).messengers.empty(), "vkDestroyInstance", "leaks a messenger");
  delete &Of(handle);
}

static VkResult EnumeratePhysicalDevices(VkInstance handle, uint32_t* count, VkPhysicalDevice* out) {
  return Enumerate(Quirk("two-gpus") ? 2 : 1, count, out, [&](VkPhysicalDevice& each, uint32_t i) {
    each = reinterpret_cast<VkPhysicalDevice>(&Of(handle).physical_devices[i]);
  });
}

static VkResult EnumeratePhysicalDeviceGroups(VkInstance handle, uint32_t* count,
                                              VkPhysicalDeviceGroupProperties* out) {
  return Enumerate(1, count, out, [&](VkPhysicalDeviceGroupProperties& group, uint32_t) {
    group.physicalDeviceCount = VK_MAX_DEVICE_GROUP_SIZE;
    EnumeratePhysicalDevices(handle, &group.physicalDeviceCount, group.physicalDevices);
  });
}

static VkResult CreateDebugUtilsMessengerEXT(VkInstance handle,
                                             const VkDebugUtilsMessengerCreateInfoEXT* info,
                                             const VkAllocationCallbacks*, VkDebugUtilsMessengerEXT* out) {
  Lock lock(Of(handle).mutex);
  *out = reinterpret_cast<VkDebugUtilsMessengerEXT>(&Of(handle).messengers.emplace_back(*info));
  return VK_SUCCESS;
}

static void DestroyDebugUtilsMessengerEXT(VkInstance handle, VkDebugUtilsMessengerEXT messenger,
                                          const VkAllocationCallbacks*) {
  Lock lock(Of(handle).mutex);
  Of(handle).messengers.remove_if([&](const auto& each) { return Bits(&each) == Bits(messenger); });
}

static const Entries kInstanceEntries{
    ENTRY(EnumerateInstanceVersion),
    ENTRY(EnumerateInstanceExtensionProperties),
    ENTRY(CreateInstance),
    ENTRY(DestroyInstance),
    ENTRY(EnumeratePhysicalDevices),
    ENTRY(EnumeratePhysicalDeviceGroups),
    ENTRY(CreateDebugUtilsMessengerEXT),
    ENTRY(DestroyDebugUtilsMessengerEXT),
    ENTRY_AS(SetDebugUtilsObjectNameEXT, Succeed),
    ENTRY_AS(SetDebugUtilsObjectTagEXT, Succeed),
    ENTRY_AS(QueueBeginDebugUtilsLabelEXT, Ignore),
    ENTRY_AS(QueueEndDebugUtilsLabelEXT, Ignore),
    ENTRY_AS(QueueInsertDebugUtilsLabelEXT, Ignore),
};

}  // namespace sim
