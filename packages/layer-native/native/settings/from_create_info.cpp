#include <cstdio>

#include "settings/layer_settings_ext.h"
#include "settings/sources.h"
#include "settings/text.h"

namespace cdl::settings {
namespace {

template <typename T>
T At(const LayerSetting& setting, uint32_t index) {
  return static_cast<const T*>(setting.values)[index];
}

std::string FloatText(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%.17g", value);
  return text;
}

// Every type becomes text, so that a number or a string does equally well for any setting.
std::string ValueText(const LayerSetting& setting, uint32_t index) {
  switch (setting.type) {
    case ValueType::kBool32:
      return At<VkBool32>(setting, index) ? "true" : "false";
    case ValueType::kInt32:
      return std::to_string(At<int32_t>(setting, index));
    case ValueType::kInt64:
      return std::to_string(At<int64_t>(setting, index));
    case ValueType::kUint32:
      return std::to_string(At<uint32_t>(setting, index));
    case ValueType::kUint64:
      return std::to_string(At<uint64_t>(setting, index));
    case ValueType::kFloat32:
      return FloatText(At<float>(setting, index));
    case ValueType::kFloat64:
      return FloatText(At<double>(setting, index));
    case ValueType::kString:
      const char* text = At<const char*>(setting, index);
      return text ? text : "";
  }
  return "";
}

Entry ToEntry(const LayerSetting& setting) {
  Entry entry{Lower(setting.setting_name), "", "VkLayerSettingsCreateInfoEXT"};
  for (uint32_t i = 0; setting.values && i < setting.value_count; ++i) {
    if (i > 0) entry.value += ',';
    entry.value += ValueText(setting, i);
  }
  return entry;
}

}  // namespace

Entries FromCreateInfo(const VkInstanceCreateInfo* create_info) {
  Entries entries;
  if (!create_info) return entries;
  for (std::string_view layer : kLayerNames) {
    // The specification allows this structure several times in one chain.
    for (auto* link = static_cast<const VkBaseInStructure*>(create_info->pNext); link; link = link->pNext) {
      if (link->sType != kLayerSettingsCreateInfoType) continue;
      const auto* info = reinterpret_cast<const LayerSettingsCreateInfo*>(link);
      for (uint32_t i = 0; info->settings && i < info->setting_count; ++i) {
        const LayerSetting& setting = info->settings[i];
        if (setting.layer_name && setting.setting_name && Lower(setting.layer_name) == layer) {
          entries.push_back(ToEntry(setting));
        }
      }
    }
  }
  return entries;
}

}  // namespace cdl::settings
