// The structures of VK_EXT_layer_settings under names of our own, since older headers lack them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

namespace cdl::settings {

inline constexpr int32_t kLayerSettingsCreateInfoType = 1000496000;

enum class ValueType : int32_t { kBool32, kInt32, kInt64, kUint32, kUint64, kFloat32, kFloat64, kString };

struct LayerSetting {
  const char* layer_name;
  const char* setting_name;
  ValueType type;
  uint32_t value_count;
  const void* values;
};

struct LayerSettingsCreateInfo {
  int32_t structure_type;
  const void* next;
  uint32_t setting_count;
  const LayerSetting* settings;
};

#ifdef VK_EXT_layer_settings
static_assert(kLayerSettingsCreateInfoType == VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT);
static_assert(sizeof(LayerSetting) == sizeof(VkLayerSettingEXT));
static_assert(offsetof(LayerSetting, values) == offsetof(VkLayerSettingEXT, pValues));
static_assert(sizeof(LayerSettingsCreateInfo) == sizeof(VkLayerSettingsCreateInfoEXT));
#endif

}  // namespace cdl::settings
