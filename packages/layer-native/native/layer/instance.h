#pragma once

#include <vulkan/vk_layer.h>

#include <memory>
#include <string>
#include <vector>

#include "crash/crash_folder.h"
#include "layer/listener.h"
#include "layer/process.h"
#include "util/handle_map.h"

namespace cdl {

constexpr char kLayerName[] = "VK_LAYER_CDL_crash_diagnostic";
constexpr char kLayerDescription[] = "Names the command behind a GPU hang or a lost device";

#define CDL_INSTANCE_FUNCTIONS(X)              \
  X(DestroyInstance)                           \
  X(EnumerateDeviceExtensionProperties)        \
  X(GetPhysicalDeviceProperties)               \
  X(GetPhysicalDeviceProperties2)              \
  X(GetPhysicalDeviceFeatures2)                \
  X(GetPhysicalDeviceExternalBufferProperties) \
  X(GetPhysicalDeviceMemoryProperties)         \
  X(GetPhysicalDeviceQueueFamilyProperties)    \
  X(GetPhysicalDeviceQueueFamilyProperties2)   \
  X(GetPhysicalDeviceToolProperties)           \
  X(CreateDebugUtilsMessengerEXT)              \
  X(DestroyDebugUtilsMessengerEXT)             \
  X(CreateDebugReportCallbackEXT)              \
  X(DestroyDebugReportCallbackEXT)

struct Instance : std::enable_shared_from_this<Instance> {
  explicit Instance(const VkInstanceCreateInfo* info);

  // What the layers below and the driver offer.
  std::vector<VkExtensionProperties> DeviceExtensions(VkPhysicalDevice physical_device) const;

  const Settings settings;
  CrashFolder folder;
  const std::shared_ptr<Log> log;
  Process& process;

  VkInstance handle = VK_NULL_HANDLE;
  uint32_t api_version = VK_API_VERSION_1_0;
  bool program_enabled_debug_utils = false;
  // Whether the extensions that the layer asks for on its own account were granted.
  bool extended = true;
  PFN_vkGetInstanceProcAddr next_proc_addr = nullptr;
  PFN_GetPhysicalDeviceProcAddr next_physical_device_proc_addr = nullptr;
  struct {
#define CDL_DECLARE(name) PFN_vk##name name = nullptr;
    CDL_INSTANCE_FUNCTIONS(CDL_DECLARE)
#undef CDL_DECLARE
  } next;

  Entry entry;
  Listener listener{*this};
  std::shared_ptr<Instance> self;  // Until vkDestroyInstance.
};

// By a VkInstance or a VkPhysicalDevice.
Instance* FindInstance(const void* handle);

bool HasExtension(const std::vector<VkExtensionProperties>& extensions, std::string_view name);
bool HasName(Span<const char*> names, std::string_view name);

// The loader's link to the next layer, in the chain of an instance's or a device's create info.
template <class LayerCreateInfo>
LayerCreateInfo* FindLink(const void* chain, VkStructureType type) {
  for (auto* info = As<LayerCreateInfo>(chain); info; info = As<LayerCreateInfo>(info->pNext)) {
    if (info->sType == type && info->function == VK_LAYER_LINK_INFO)
      return const_cast<LayerCreateInfo*>(info);
  }
  return nullptr;
}

// The library has several layer names, so the loader may put it in one chain more than once. These take
// every lower place out of the chain that starts at `link`.
void SkipOwnLinks(VkLayerInstanceLink* link);
void SkipOwnLinks(VkLayerDeviceLink* link);

}  // namespace cdl
